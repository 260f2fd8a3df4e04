
// Conveniences of the forms. Each form works without them.

// A click on the plot of measurements puts the limit there.
for (const plot of document.querySelectorAll(".plot svg")) {
  plot.addEventListener("click", (click) => {
    const { y } = new DOMPoint(click.clientX, click.clientY).matrixTransform(plot.getScreenCTM().inverse());
    const [low, high, bottom, top] = ["low", "high", "bottom", "top"].map((key) => Number(plot.dataset[key]));
    if (y > bottom) return;
    const value = low + ((high - low) * (bottom - y)) / (bottom - top);
    const decimals = Math.min(20, Math.max(0, 2 - Math.round(Math.log10(high - low))));
    const limit = document.getElementById("limit");
    // With three decimals, a number would read two ways.
    limit.value = value.toFixed(decimals) + (decimals === 3 ? "0" : "");
    limit.form.requestSubmit();
  });
}

// The plot follows the choice of its columns.
for (const choice of document.querySelectorAll("select#age, select#watched")) {
  let byKeyboard = false; // each arrow key is a change
  choice.addEventListener("keydown", () => (byKeyboard = true));
  choice.addEventListener("pointerdown", () => (byKeyboard = false));
  choice.addEventListener("change", () => byKeyboard || choice.form.requestSubmit());
}

for (const field of document.querySelectorAll("input[data-largest]")) {
  field.addEventListener("change", () => {
    const tooLarge = field.files[0]?.size > Number(field.dataset.largest);
    field.setCustomValidity(tooLarge ? field.dataset.tooLarge : "");
    field.reportValidity();
  });
}
