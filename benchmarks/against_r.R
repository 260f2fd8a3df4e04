# Fits every data set of the first file with the survival package, and writes the second.
# A row has a lower and an upper age: equal for a failure, one missing for a censored side.
library(survival)
paths <- commandArgs(trailingOnly = TRUE)
rows <- read.csv(paths[1])

fit <- function(set, model) {
  warned <- FALSE
  result <- tryCatch(
    withCallingHandlers(
      survreg(Surv(lower, upper, type = "interval2") ~ 1, set, weights = count, dist = model,
              control = survreg.control(maxiter = 500, rel.tolerance = 1e-12)),
      warning = function(w) {
        warned <<- TRUE
        invokeRestart("muffleWarning")
      }),
    error = function(e) NULL)
  if (is.null(result) || warned || !all(is.finite(c(coef(result), result$loglik)))) return(NULL)
  list(mu = unname(coef(result)), sigma = result$scale, log_likelihood = result$loglik[2])
}

out <- file(paths[2], "w")
put <- function(number, name, values) {
  if (length(values)) writeLines(paste(c(number, name, sprintf("%.17g", values)), collapse = " "), out)
}
for (set in split(rows, rows$set)) {
  for (model in c("weibull", "lognormal", "exponential")) put(set$set[1], model, unlist(fit(set, model)))
  if (!anyNA(set$lower) && all(is.na(set$upper) | set$lower == set$upper)) {
    # timefix would merge ages that differ only far behind the decimal point.
    curve <- survfit(Surv(lower, !is.na(upper)) ~ 1, set, weights = count, conf.int = 0.9,
                     conf.type = "log-log", timefix = FALSE, robust = FALSE)
    shown <- curve$n.event > 0 & curve$surv > 0
    put(set$set[1], "kaplan_meier", rbind(curve$surv, curve$surv * curve$std.err, curve$lower, curve$upper)[, shown])
  }
}
put(0, "version", as.numeric(unlist(packageVersion("survival"))))
close(out)
