BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('0001');
CREATE TABLE alerts (
	id TEXT NOT NULL, 
	kind TEXT NOT NULL, 
	created TEXT NOT NULL, 
	test TEXT, 
	home TEXT, 
	message TEXT, 
	CONSTRAINT pk_alerts PRIMARY KEY (id)
);
CREATE TABLE assessments (
	test TEXT NOT NULL, 
	serial BIGINT NOT NULL, 
	revision BIGINT NOT NULL, 
	time TEXT NOT NULL, 
	told TEXT NOT NULL, 
	setup TEXT NOT NULL, 
	status TEXT NOT NULL, 
	specimens TEXT NOT NULL, 
	CONSTRAINT pk_assessments PRIMARY KEY (test), 
	CONSTRAINT fk_assessments_test_tests FOREIGN KEY(test) REFERENCES tests (name)
);
INSERT INTO "assessments" VALUES('t',2,9,'2026-12-20T07:20:10.343664+00:00','{"state": "continue", "failed": 5, "troubled": [], "silent": [], "unreachable": {}, "stop_file": "none", "stop_path": null}','{"title":null,"unit":null,"clock":"own","specimens":null,"stations":null,"confidence":0.9,"bounds":"conditional","lives":[],"assumed_shape":null,"prior":null,"acceleration":null,"silent_after":null,"stop":{"stability":null,"precision":null,"requirement":null,"age":null,"failures":50}}','{"schema": 1, "test": "t", "title": "t", "unit": null, "confidence": 0.9, "age": 62.0, "counts": {"specimens": 6, "failed": 5, "suspended": 1, "running": 0, "stopped": 0, "waiting": 0}, "verdict": {"state": "continue", "reason": "The test has 5 of the planned 50 failures. B10 is 6.6 (90 % bounds 0.25 to 15, conditional).", "headline": "The test has 5 of the planned 50 failures.", "rule": null, "age": null, "failures": null, "still_met": false, "outcome": null}, "weibull": {"method": "conditional", "shape": {"value": 1.3035273361690165, "lower": 0.44434041731414464, "upper": 1.9295784977374213}, "scale": {"value": 37.319493007223876, "lower": 18.38626472169854, "upper": 113.4393813662278}, "mean": 34.44867460308004, "sd": 26.65443046957264, "log_likelihood": -22.747142139986476, "life": {"B1": {"value": 1.0947377383551196, "lower": 0.0014045004956514502, "upper": 4.149290224352304}, "B5": {"value": 3.822607475243186, "lower": 0.05172474167600065, "upper": 10.08618837776987}, "B10": {"value": 6.640240714970028, "lower": 0.24769667425126032, "upper": 15.260087130395464}, "B50": {"value": 28.17248194233406, "lower": 10.479565848002327, "upper": 68.3761424872218}, "B90": {"value": 70.76348676515069, "lower": 46.0826496674903, "upper": 493.49890610720337}, "B95": {"value": 86.59337089350248, "lower": 56.61096301584777, "upper": 834.131015872652}, "B99": {"value": 120.43262572984027, "lower": 75.88802827192627, "upper": 2032.771137044667}}, "level": 0.9}, "kaplan_meier": [{"age": 5.0, "at_risk": 6, "failures": 1, "reliability": 0.8333333333333334, "std_error": 0.15214515486254615, "lower": 0.38804786563465543, "upper": 0.965494013243797}, {"age": 11.0, "at_risk": 5, "failures": 1, "reliability": 0.6666666666666667, "std_error": 0.1924500897298753, "lower": 0.2704129020448039, "upper": 0.8818720629480655}, {"age": 19.0, "at_risk": 4, "failures": 1, "reliability": 0.5, "std_error": 0.2041241452319315, "lower": 0.16101488364118888, "upper": 0.7686800069730217}, {"age": 45.0, "at_risk": 2, "failures": 1, "reliability": 0.25, "std_error": 0.2041241452319315, "lower": 0.025925792753985592, "upper": 0.5908689531200447}, {"age": 62.0, "at_risk": 1, "failures": 1, "reliability": 0.0, "std_error": null, "lower": null, "upper": null}], "restricted_mean": {"to": 62.0, "value": 32.58333333333333, "std_error": 9.202706928660438}, "median": 32.0, "turnbull": [], "life_table": [{"start": 0.0, "end": 20.0, "entering": 6, "failures": 3, "lost": 0, "withdrawn": 0, "reliability": 0.5, "reduced_sample": 0.5, "hazard": 0.025, "left_at_end": 0}, {"start": 20.0, "end": 40.0, "entering": 3, "failures": 0, "lost": 0, "withdrawn": 0, "reliability": 0.5, "reduced_sample": 0.5, "hazard": 0.0, "left_at_end": 1}, {"start": 40.0, "end": 62.0, "entering": 2, "failures": 2, "lost": 0, "withdrawn": 0, "reliability": 0.0, "reduced_sample": 0.0, "hazard": 0.045454545454545456, "left_at_end": 0}], "lognormal": {"method": "likelihood", "mu": {"value": 3.203553033251314, "lower": 2.445763528067677, "upper": 4.056445843628381}, "sigma": {"value": 1.0023627848634704, "lower": 0.6363401516126017, "upper": 1.9076014024263974}, "mean": 40.68740599254116, "sd": 53.534065456872526, "log_likelihood": -22.87656713112558, "life": {"B1": {"value": 2.3909923755682487, "lower": 0.2590703131484157, "upper": 6.338239855143417}, "B5": {"value": 4.734201009697513, "lower": 0.8774047156832591, "upper": 10.49892364411738}, "B10": {"value": 6.813959918991831, "lower": 1.6454830081090503, "upper": 14.10775163001179}, "B50": {"value": 24.619850126083243, "lower": 11.53935685896059, "upper": 57.76862704497488}, "B90": {"value": 88.95517840387929, "lower": 41.041407889970365, "upper": 450.5923899603062}, "B95": {"value": 128.03364685808492, "lower": 54.23097069545534, "upper": 855.8354289424203}, "B99": {"value": 253.50855419885858, "lower": 88.4056085363461, "upper": 2939.942185840044}}}, "exponential": {"method": "chi-squared", "rate": {"value": 0.02747252747252747, "lower": 0.010824997626700717, "upper": 0.05029406058592075}, "mean": 36.400000000000006, "sd": 36.400000000000006, "log_likelihood": -22.972843873213474, "life": {"B1": {"value": 0.36583222506745255, "lower": 0.19983146591100498, "upper": 0.9284376957932526}, "B5": {"value": 1.8670759157068397, "lower": 1.0198678291231373, "upper": 4.738411605840129}, "B10": {"value": 3.835122769944878, "lower": 2.094889822583162, "upper": 9.733075173886988}, "B50": {"value": 25.230557372382012, "lower": 13.78188940174745, "upper": 64.03208614570434}, "B90": {"value": 83.81409738498328, "lower": 45.78244560429524, "upper": 212.7099859416631}, "B95": {"value": 109.04465475736525, "lower": 59.56433500604266, "upper": 276.7420720873673}, "B99": {"value": 167.6281947699665, "lower": 91.56489120859044, "upper": 425.419971883326}}, "unbiased": []}, "models": [{"model": "exponential", "log_likelihood": -22.972843873213474, "aicc": 48.94568774642695, "b10": 3.835122769944878}, {"model": "weibull", "log_likelihood": -22.747142139986476, "aicc": 53.49428427997295, "b10": 6.640240714970028}, {"model": "lognormal", "log_likelihood": -22.87656713112558, "aicc": 53.75313426225116, "b10": 6.813959918991831}], "modes": {}, "constant_rates": null, "field": null, "trace": [{"age": 11.0, "failures": 2, "shape": 3.043103408162688, "scale": 9.013034650123608, "mean": 8.053572661616693, "sd": 2.889843559654185}, {"age": 19.0, "failures": 3, "shape": 2.2031875334387374, "scale": 13.235856953981688, "mean": 11.722058149065573, "sd": 5.617285459384438}, {"age": 40.0, "failures": 3, "shape": 1.1122545451791692, "scale": 24.93879236406196, "mean": 23.97738235087266, "sd": 21.590453803775493}, {"age": 62.0, "failures": 4, "shape": 1.126058449262504, "scale": 34.62756057314711, "mean": 33.16382461864741, "sd": 29.5069371597003}, {"age": 62.0, "failures": 5, "shape": 1.3035273361690165, "scale": 37.319493007223876, "mean": 34.44867460308004, "sd": 26.65443046957264}], "outlook": null, "groups": {}, "comparison": null, "problems": [], "notes": ["Gone or emptied: rig/counts.csv. What was read before still counts, unless a present file says otherwise. `lifemon void` strikes a specimen out.", "`specimens` is not set, so lifemon cannot check that every survivor is reported. Any that are missing make life look shorter than it is.", "Caution: the exponential model fits these data better than the Weibull, and puts B10 at 3.8 where the Weibull says 6.6. So that figure depends on which model is right."], "closed": false, "undelivered": []}','[["entry 1", "failed", 11.0, 1, null, null, null], ["entry 2", "failed", 19.0, 1, null, null, null], ["entry 3", "suspended", 40.0, 1, null, null, null], ["Y", "failed", 5.0, 1, null, null, null], ["A", "failed", 62.0, 1, null, null, null], ["C", "failed", 45.0, 1, null, null, null]]');
CREATE TABLE deliveries (
	id INTEGER NOT NULL, 
	alert TEXT NOT NULL, 
	recipients TEXT NOT NULL, 
	address TEXT NOT NULL, 
	route TEXT NOT NULL, 
	label TEXT NOT NULL, 
	state TEXT NOT NULL, 
	attempts INTEGER NOT NULL, 
	due TEXT, 
	not_before TEXT, 
	tried TEXT, 
	error TEXT, 
	CONSTRAINT pk_deliveries PRIMARY KEY (id), 
	CONSTRAINT fk_deliveries_alert_alerts FOREIGN KEY(alert) REFERENCES alerts (id)
);
CREATE TABLE files (
	test TEXT NOT NULL, 
	path TEXT NOT NULL, 
	record TEXT NOT NULL, 
	CONSTRAINT pk_files PRIMARY KEY (test, path), 
	CONSTRAINT fk_files_test_tests FOREIGN KEY(test) REFERENCES tests (name)
);
INSERT INTO "files" VALUES('t','rig/turns.csv','{"folder":"rig","stamp":[26,1797751135905519463,1797751195904210084],"settings":"d8e1338d165163cb7fc49d97","changed":"2026-12-20T07:18:55.905519Z","baseline":{"layout":"d8e1338d165163cb7fc49d97","size":26,"digest":"3b1d0c87490733e21ed234a5"},"seen":{"size":26,"digest":"3b1d0c87490733e21ed234a5","open_end":false,"torn":false,"tail":null},"rows":[[4,1]]}');
INSERT INTO "files" VALUES('t','rig/used.csv','{"folder":"rig","stamp":[62,1797751135905519463,1797751195904210084],"settings":"d8e1338d165163cb7fc49d97","changed":"2026-12-20T07:18:55.905519Z","baseline":{"layout":"d8e1338d165163cb7fc49d97","size":62,"digest":"a52197e5f702f73a8001be52"},"faults":[{"id":"c50b6671","flaw":{"line":5,"message":"The status \"odd\" under \"status\" is not known. Correct it, or say what it means: `failure = [\"odd\"]` (--failure odd), `suspension = [\"odd\"]` (--suspension odd) or `running = [\"odd\"]` (--running odd).","specimen":"D"}}],"seen":{"size":62,"digest":"a52197e5f702f73a8001be52","open_end":false,"torn":false,"tail":null},"rows":[[5,3]]}');
INSERT INTO "files" VALUES('t','rig/counts.csv','{"folder":"rig","stamp":[50,1797751135905519463,1797751195904210084],"settings":"d8e1338d165163cb7fc49d97","changed":"2026-12-20T07:18:55.905519Z","baseline":{"layout":"d8e1338d165163cb7fc49d97","size":50,"digest":"4bffc62e7caa6144a385c015"},"gone":"deleted","seen":{"size":50,"digest":"4bffc62e7caa6144a385c015","open_end":false,"torn":false,"tail":null},"rows":[[1,3]]}');
INSERT INTO "files" VALUES('t','rig/renamed.csv','{"folder":"rig","stamp":[50,1797751135905519463,1797751201668209862],"settings":"d8e1338d165163cb7fc49d97","changed":"2026-12-20T07:18:55.905519Z","baseline":{"layout":"d8e1338d165163cb7fc49d97","size":50,"digest":"4bffc62e7caa6144a385c015"},"seen":{"size":50,"digest":"4bffc62e7caa6144a385c015","open_end":false,"torn":false,"tail":null},"rows":[[10,3]]}');
CREATE TABLE ledger (
	test TEXT NOT NULL, 
	number INTEGER NOT NULL, 
	file TEXT, 
	batch INTEGER NOT NULL, 
	rank INTEGER NOT NULL, 
	generation INTEGER NOT NULL, 
	recorded TEXT NOT NULL, 
	kind TEXT NOT NULL, 
	prefix TEXT NOT NULL, 
	position BOOLEAN NOT NULL, 
	supersedes INTEGER, 
	author TEXT, 
	why TEXT, 
	subject TEXT, 
	specimen TEXT, 
	state TEXT, 
	mode TEXT, 
	"group" TEXT, 
	time TEXT, 
	age DOUBLE, 
	last_ok DOUBLE, 
	count BIGINT, 
	line BIGINT, 
	CONSTRAINT pk_ledger PRIMARY KEY (test, number), 
	CONSTRAINT fk_ledger_test_tests FOREIGN KEY(test) REFERENCES tests (name)
);
INSERT INTO "ledger" VALUES('t',1,'rig/counts.csv',1,1,0,'2026-12-20T07:19:57.507777+00:00','observed','',0,NULL,NULL,NULL,NULL,NULL,'failed',NULL,NULL,NULL,11.0,NULL,1,2);
INSERT INTO "ledger" VALUES('t',2,'rig/counts.csv',1,1,0,'2026-12-20T07:19:57.507777+00:00','observed','',0,NULL,NULL,NULL,NULL,NULL,'failed',NULL,NULL,NULL,19.0,NULL,1,3);
INSERT INTO "ledger" VALUES('t',3,'rig/counts.csv',1,1,0,'2026-12-20T07:19:57.507777+00:00','observed','',0,NULL,NULL,NULL,NULL,NULL,'suspended',NULL,NULL,NULL,40.0,NULL,1,4);
INSERT INTO "ledger" VALUES('t',4,'rig/turns.csv',1,1,0,'2026-12-20T07:19:57.507777+00:00','observed','',0,NULL,NULL,NULL,NULL,'Y','failed',NULL,NULL,NULL,5.0,NULL,1,2);
INSERT INTO "ledger" VALUES('t',5,'rig/used.csv',1,1,0,'2026-12-20T07:19:57.507777+00:00','observed','',0,NULL,NULL,NULL,NULL,'A','failed',NULL,NULL,NULL,62.0,NULL,1,2);
INSERT INTO "ledger" VALUES('t',6,'rig/used.csv',1,1,0,'2026-12-20T07:19:57.507777+00:00','observed','',0,NULL,NULL,NULL,NULL,'B','failed',NULL,NULL,NULL,91.0,NULL,1,3);
INSERT INTO "ledger" VALUES('t',7,'rig/used.csv',1,1,0,'2026-12-20T07:19:57.507777+00:00','observed','',0,NULL,NULL,NULL,NULL,'C','failed',NULL,NULL,NULL,45.0,NULL,1,4);
INSERT INTO "ledger" VALUES('t',8,NULL,8,3,0,'2026-12-20T07:20:02.969415+00:00','voided','',0,NULL,'lab','wrong batch',NULL,'B','waiting',NULL,NULL,NULL,NULL,NULL,1,NULL);
INSERT INTO "ledger" VALUES('t',9,NULL,9,3,0,'2026-12-20T07:20:08.220971+00:00','dismissed','',0,NULL,'lab','a trial (rig/used.csv, line 5: The status "odd" under "status" is not known. Correct it, or say what it means: `failure = ["odd"]` (--failure odd), `suspension = ["odd"]` (--suspension odd) or `running = ["odd"]` (--running odd).)','c50b6671',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "ledger" VALUES('t',10,'rig/renamed.csv',10,1,0,'2026-12-20T07:20:10.321914+00:00','observed','',0,NULL,NULL,NULL,NULL,NULL,'failed',NULL,NULL,NULL,11.0,NULL,1,2);
INSERT INTO "ledger" VALUES('t',11,'rig/renamed.csv',10,1,0,'2026-12-20T07:20:10.321914+00:00','observed','',0,NULL,NULL,NULL,NULL,NULL,'failed',NULL,NULL,NULL,19.0,NULL,1,3);
INSERT INTO "ledger" VALUES('t',12,'rig/renamed.csv',10,1,0,'2026-12-20T07:20:10.321914+00:00','observed','',0,NULL,NULL,NULL,NULL,NULL,'suspended',NULL,NULL,NULL,40.0,NULL,1,4);
CREATE TABLE readings (
	test TEXT NOT NULL, 
	file TEXT NOT NULL, 
	batch INTEGER NOT NULL, 
	rank INTEGER NOT NULL, 
	generation INTEGER NOT NULL, 
	recorded TEXT NOT NULL, 
	kind TEXT NOT NULL, 
	prefix TEXT NOT NULL, 
	position BOOLEAN NOT NULL, 
	supersedes INTEGER, 
	author TEXT, 
	why TEXT, 
	subject TEXT, 
	specimen TEXT, 
	state TEXT, 
	mode TEXT, 
	"group" TEXT, 
	time TEXT, 
	age DOUBLE, 
	last_ok DOUBLE, 
	count BIGINT, 
	line BIGINT, 
	CONSTRAINT pk_readings PRIMARY KEY (test, file), 
	CONSTRAINT fk_readings_test_tests FOREIGN KEY(test) REFERENCES tests (name)
);
CREATE TABLE schedules (
	"key" TEXT NOT NULL, 
	served_until TEXT NOT NULL, 
	snapshots TEXT NOT NULL, 
	CONSTRAINT pk_schedules PRIMARY KEY ("key")
);
CREATE TABLE tests (
	name TEXT NOT NULL, 
	created TEXT NOT NULL, 
	revision BIGINT NOT NULL, 
	settings TEXT, 
	owner TEXT, 
	home TEXT, 
	trouble TEXT, 
	CONSTRAINT pk_tests PRIMARY KEY (name)
);
INSERT INTO "tests" VALUES('t','2026-12-20T07:19:57.459953+00:00',9,'{"clock": "own", "confidence": 0.9, "bounds": "conditional", "lives": [], "stop": {"failures": 50}, "sources": [{"folder": "rig"}]}','64134c22f9c444df85399b78045d2984','',NULL);
CREATE INDEX ix_ledger_test_file ON ledger (test, file);
CREATE INDEX ix_ledger_test_kind ON ledger (test, kind);
CREATE INDEX ix_deliveries_alert ON deliveries (alert);
CREATE INDEX ix_deliveries_state ON deliveries (state);
CREATE TRIGGER ledger_no_update BEFORE update ON ledger BEGIN SELECT RAISE(ABORT, 'the ledger only grows'); END;
CREATE TRIGGER ledger_no_delete BEFORE delete ON ledger BEGIN SELECT RAISE(ABORT, 'the ledger only grows'); END;
COMMIT;
