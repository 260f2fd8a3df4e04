BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('0004');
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
	specimens TEXT NOT NULL, paths TEXT, 
	CONSTRAINT pk_assessments PRIMARY KEY (test), 
	CONSTRAINT fk_assessments_test_tests FOREIGN KEY(test) REFERENCES tests (name)
);
INSERT INTO "assessments" VALUES('t',5,12,'2026-12-24T11:00:32.670117+00:00','{"state":"continue","failed":1,"troubled":[],"silent":[],"unreachable":{},"stop_file":"none","stop_path":null,"has_data":true,"outcome":null,"decision":0}','{"title":null,"unit":null,"clock":"own","specimens":null,"stations":null,"model":"weibull","stress":{},"confidence":0.9,"bounds":"conditional","lives":[],"ages":[],"assumed_shape":null,"fixed_shape":null,"prior":null,"acceleration":null,"silent_after":null,"stop":{"stability":null,"precision":null,"requirement":null,"age":null,"failures":9}}','{"schema":1,"test":"t","title":"t","unit":null,"confidence":0.9,"age":20.0,"counts":{"specimens":4,"failed":1,"suspended":0,"running":3,"stopped":0,"waiting":0},"verdict":{"state":"continue","reason":"The test has 1 of the planned 9 failures.","headline":"The test has 1 of the planned 9 failures.","rule":null,"age":null,"failures":null,"still_met":false,"outcome":null,"drifted":false,"finished":false},"weibull":null,"kaplan_meier":[{"age":4.0,"at_risk":4,"failures":1,"reliability":0.75,"std_error":0.21650635094610965,"lower":0.22340897368138835,"upper":0.9462769869351609}],"restricted_mean":{"to":20.0,"value":16.0,"std_error":3.4641016151377544},"median":null,"turnbull":[],"life_table":[{"start":0.0,"end":5.0,"entering":4,"failures":1,"lost":0,"withdrawn":0,"reliability":0.75,"reduced_sample":0.75,"hazard":0.05,"left_at_end":1},{"start":5.0,"end":10.0,"entering":2,"failures":0,"lost":0,"withdrawn":0,"reliability":0.75,"reduced_sample":0.6666666666666666,"hazard":0.0,"left_at_end":0},{"start":10.0,"end":15.0,"entering":2,"failures":0,"lost":0,"withdrawn":0,"reliability":0.75,"reduced_sample":0.6666666666666666,"hazard":0.0,"left_at_end":0},{"start":15.0,"end":20.0,"entering":2,"failures":0,"lost":0,"withdrawn":0,"reliability":0.75,"reduced_sample":0.6666666666666666,"hazard":0.0,"left_at_end":2}],"lognormal":null,"exponential":{"method":"chi-squared","rate":{"value":0.020408163265306117,"lower":0.0010468019262765416,"upper":0.09681356159980771},"mean":49.000000000000014,"sd":49.000000000000014,"log_likelihood":-4.891820298110627,"life":{"B1":{"value":0.4924664568215708,"lower":0.10381123974186489,"upper":9.600990981407852},"B5":{"value":2.5133714249899772,"lower":0.5298151781625232,"upper":49.0},"B10":{"value":5.162665267233491,"lower":1.0882826116174573,"upper":100.64990616953874},"B50":{"value":33.964211847437326,"lower":7.159608314227353,"upper":662.1569593642794},"B90":{"value":112.82666955670828,"lower":23.783704007420994,"upper":2199.6378065373897},"B95":{"value":146.79088140414555,"lower":30.943312321648335,"upper":2861.7947659016677},"B99":{"value":225.65333911341648,"lower":47.56740801484197,"upper":4399.2756130747775}},"unbiased":[]},"models":[{"model":"exponential","log_likelihood":-4.891820298110627,"aicc":13.783640596221254,"b10":5.162665267233491}],"modes":{},"constant_rates":null,"field":null,"requirement":null,"decision":null,"model":"weibull","fit":null,"stress":null,"fit_check":null,"distribution_free":{"B1":{"value":4.0,"lower":null,"upper":4.0},"B5":{"value":4.0,"lower":null,"upper":4.0},"B10":{"value":4.0,"lower":null,"upper":null},"B50":{"value":null,"lower":4.0,"upper":null},"B90":{"value":null,"lower":null,"upper":null},"B95":{"value":null,"lower":null,"upper":null},"B99":{"value":null,"lower":null,"upper":null}},"reliability_at":[],"rank_regression":null,"trace":[],"outlook":null,"measurements":{"column":"x","limit":"80%","forecasts":[{"specimen":"reset","age":10.0,"value":10.0,"life":null,"basis":"none","group":null,"date":null},{"specimen":"rotated","age":4.0,"value":8.5,"life":null,"basis":"none","group":null,"date":null}],"side":"below","of":"first","peers":1,"unusual":[]},"groups":{},"comparison":null,"unused_columns":[],"silent":[],"closed":false,"closing":null,"undelivered":[],"facts":{"verdict":{"objections":[],"details":[]},"problems":[],"noted":[{"kind":"survivors-unchecked"},{"kind":"no-fit","why":"No Weibull fit: it takes at least two failures, and there is only one.","may_assume_shape":true}],"watched":true},"problems":[],"notes":["The number of specimens is not set, so lifemon cannot check that every survivor is reported. Any that are missing make life look shorter than it is. Say how many specimens there are (`specimens` under [tests.NAME]).","No Weibull fit: it takes at least two failures, and there is only one. Assume a Weibull shape, to get a lower bound on life meanwhile (`assumed_shape` under [tests.NAME])."]}','[["failed","failed",4.0,1,null,null,null,null,[]],["rotated","running",5.0,1,null,null,null,null,[]],["reset","running",20.0,1,null,null,null,null,[]],["segments","running",20.0,1,null,null,null,null,[]]]','[{"specimen":"failed","limit":{"column":"x","below":"80%"},"ages":[1.0,2.0,3.0,4.0],"values":[10.0,10.0,10.0,7.0],"reference":10.0,"crossed":true,"beyond_now":true,"state":"failed","time":"2026-05-04T08:00:00Z","age_per_day":1.3333333333333333},{"specimen":"reset","limit":{"column":"x","below":"80%"},"ages":[10.0],"values":[10.0]},{"specimen":"rotated","limit":{"column":"x","below":"80%"},"ages":[4.0],"values":[8.5]}]');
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
INSERT INTO "files" VALUES('t','rig/failed.csv','{"folder":"rig","stamp":[126,1798110032437461954,1798110032437461954],"settings":"d9f3a0ff24e17a5005855810","changed":"2026-12-24T11:00:32.580639Z","again":"2026-12-24T11:00:35.580639Z","baseline":{"layout":"d8e1338d165163cb7fc49d97","digest":"ab51be63d446299ddea21ffa"},"unit":"cycles","lineage":[],"position":{"offset":126,"lines":6,"specimens":{"failed":{"owner":{"name":"failed"},"state":"failed","age":5.0,"count":5.0,"run_start":1.0,"line":5,"time":"2026-05-04T08:00:00Z","first":[1.0,"2026-05-01T08:00:00Z"],"cycle":{"number":5.0,"age":5.0,"rows":1,"lowest":6.0,"highest":6.0,"taken":true,"rows_before":1,"earlier":5,"single_rows":2},"judgement":{"path":{"ages":[1.0,2.0,3.0,4.0],"values":[10.0,10.0,10.0,7.0]},"first_peaks":[10.0,10.0,10.0],"settled":3,"reference":10.0,"peak":10.0,"longest_step":1.0,"good":[3.0,10.0],"beyond":[4.0,7.0],"run":2,"failed":true},"start":1.0,"before":{"owner":{"name":"failed"},"judgement":{"first_peaks":[10.0,10.0,10.0]}}}},"opening":[3984460905,2287300983,2873907837,1461383690,3763435371],"first_time":"2026-05-01T08:00:00Z","digest":"af66382e3f5e32768384c7b8405e036f86eb83d532febdd88a2dfd09fcfc4c55","size":126,"modified":1798110032437461954},"last":[{"specimen":"failed","state":"failed","age":4.0,"time":"2026-05-04T08:00:00Z","line":5}],"limit":{"column":"x","below":"80%"}}');
INSERT INTO "files" VALUES('t','rig/reset.csv','{"folder":"rig","stamp":[25,1798110032437567402,1798110032437567402],"settings":"d9f3a0ff24e17a5005855810","changed":"2026-12-24T11:00:32.580639Z","again":"2026-12-24T11:00:35.580639Z","baseline":{"layout":"d8e1338d165163cb7fc49d97","digest":"ab51be63d446299ddea21ffa"},"unit":"cycles","faults":[{"id":"95a3ed87","flaw":{"line":4,"facts":{"kind":"age-falls-back","specimen":"reset","before":20.0,"after":1.0,"may_restart":true},"specimen":"reset"}}],"lineage":[],"position":{"offset":25,"lines":4,"specimens":{"reset":{"owner":{"name":"reset"},"age":20.0,"count":1.0,"run_start":10.0,"line":3,"cycle":{"number":20.0,"age":20.0,"rows":1,"lowest":10.0,"highest":10.0,"rows_before":1,"earlier":2,"single_rows":1},"judgement":{"path":{"ages":[10.0],"values":[10.0]},"first_peaks":[10.0,10.0],"settled":1,"peak":10.0,"longest_step":10.0,"good":[10.0,10.0]},"start":10.0,"before":{"owner":{"name":"reset"},"judgement":{"first_peaks":[10.0]}}}},"problems":[{"line":4,"facts":{"kind":"age-falls-back","specimen":"reset","before":20.0,"after":1.0,"may_restart":true},"specimen":"reset"}],"opening":[1921118068,891393444,2971283750],"digest":"374125358c65262e1643d802d96904f92637bbe3eebb7b3bc4c30be33c3c62a7","size":25,"modified":1798110032437567402},"last":[{"specimen":"reset","state":"running","age":20.0,"line":3}],"limit":{"column":"x","below":"80%"}}');
INSERT INTO "files" VALUES('t','rig/rotated.csv','{"folder":"rig","stamp":[20,1798110032437655276,1798110032437655276],"settings":"d9f3a0ff24e17a5005855810","changed":"2026-12-24T11:00:32.580639Z","again":"2026-12-24T11:00:35.580639Z","baseline":{"layout":"d8e1338d165163cb7fc49d97","digest":"ab51be63d446299ddea21ffa"},"unit":"cycles","lineage":[],"position":{"offset":20,"lines":3,"specimens":{"rotated":{"owner":{"name":"rotated"},"age":5.0,"count":5.0,"run_start":4.0,"line":3,"cycle":{"number":5.0,"age":5.0,"rows":1,"lowest":8.4,"highest":8.4,"rows_before":1,"earlier":2,"single_rows":1},"judgement":{"path":{"ages":[4.0],"values":[8.5]},"first_peaks":[10.0,10.0,10.0],"settled":1,"peak":8.5,"longest_step":4.0,"good":[4.0,8.5]},"start":4.0,"before":{"owner":{"name":"rotated"},"judgement":{"first_peaks":[10.0,10.0,10.0]}}}},"opening":[1165836098,253372004],"digest":"2865e2e8a390c7ad30d23c86d840a248cf9445a9e51cb8422cbba7c3716f4793","size":20,"modified":1798110032437655276},"last":[{"specimen":"rotated","state":"running","age":5.0,"line":3}],"limit":{"column":"x","below":"80%"}}');
INSERT INTO "files" VALUES('t','rig/segments.dat','{"folder":"rig","stamp":[34,1798110032437737981,1798110032437737981],"settings":"5a7cda188cad3154004abd05","changed":"2026-12-24T11:00:32.580639Z","again":"2026-12-24T11:00:35.580639Z","baseline":{"layout":"d374ed2d5b7ffdef4d854f47","digest":"d8e1338d165163cb7fc49d97"},"unit":"cycles","lineage":[],"position":{"offset":34,"lines":4,"specimens":{"segments":{"owner":{"name":"segments"},"age":20.0,"count":20.0,"run_start":10.0,"line":4,"start":10.0}},"opening":[2621106727,3109139963],"digest":"92a9963ab45bf7ece816c152edf7d4a8dc6afadcf65ffce80f7c0c108c533a0b","size":34,"modified":1798110032437737981},"last":[{"specimen":"segments","state":"running","age":20.0,"line":4}]}');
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
	line BIGINT, entry DOUBLE, left_out BOOLEAN, stress TEXT, facts TEXT, 
	CONSTRAINT pk_ledger PRIMARY KEY (test, number), 
	CONSTRAINT fk_ledger_test_tests FOREIGN KEY(test) REFERENCES tests (name)
);
INSERT INTO "ledger" VALUES('t',1,'rig/failed.csv',1,0,0,'2026-12-20T09:46:37.466162+00:00','observed','',0,NULL,NULL,NULL,NULL,'failed','failed',NULL,NULL,'2026-05-04T08:00:00.000000+00:00',4.0,NULL,1,5,NULL,0,NULL,NULL);
INSERT INTO "ledger" VALUES('t',2,'rig/rotated.csv',1,0,0,'2026-12-20T09:46:37.466162+00:00','observed','',0,NULL,NULL,NULL,NULL,'rotated','running',NULL,NULL,NULL,3.0,NULL,1,4,NULL,0,NULL,NULL);
INSERT INTO "ledger" VALUES('t',3,'rig/reset.csv',1,0,0,'2026-12-20T09:46:37.466162+00:00','observed','',0,NULL,NULL,NULL,NULL,'reset','running',NULL,NULL,NULL,20.0,NULL,1,3,NULL,0,NULL,NULL);
INSERT INTO "ledger" VALUES('t',4,'rig/segments.dat',1,0,0,'2026-12-20T09:46:37.466162+00:00','observed','',0,NULL,NULL,NULL,NULL,'segments','running',NULL,NULL,NULL,40.0,NULL,1,4,NULL,0,NULL,NULL);
INSERT INTO "ledger" VALUES('t',5,'rig/rotated.csv',5,0,0,'2026-12-20T09:46:37.743104+00:00','observed','',0,NULL,NULL,NULL,NULL,'rotated','running',NULL,NULL,NULL,5.0,NULL,1,3,NULL,0,NULL,NULL);
INSERT INTO "ledger" VALUES('t',6,NULL,6,3,0,'2026-12-20T09:46:37.872351+00:00','dismissed','',0,NULL,'lab','looked at it (rig/reset.csv, line 4: The age falls back from 20 to 1, as if the counter was reset. The highest age is kept. If that is too low, record the true age with `lifemon record`; if this column restarts with each step, name a running total in `columns.age`.)','95a3ed87',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "ledger" VALUES('t',7,'rig/segments.dat',7,0,0,'2026-12-20T09:46:57.162058+00:00','observed','',0,4,NULL,NULL,'read again','segments','running',NULL,NULL,NULL,20.0,NULL,1,4,NULL,0,NULL,NULL);
CREATE TABLE "readings" (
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
	entry DOUBLE, 
	left_out BOOLEAN, 
	stress TEXT, 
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
INSERT INTO "tests" VALUES('t','2026-12-20T09:46:37.277475+00:00',12,'{"clock": "own", "model": "weibull", "stress": {}, "confidence": 0.9, "bounds": "conditional", "lives": [], "ages": [], "stop": {"failures": 9}, "sources": [{"folder": "rig", "files": "*.csv", "kind": "counter", "fails_when": {"column": "x", "below": "80%"}}, {"columns": {"age": "Count"}, "folder": "rig", "files": "*.dat", "kind": "counter"}]}','4217691e689c4198b12922000d8d6de7','',NULL);
CREATE INDEX ix_ledger_test_file ON ledger (test, file);
CREATE INDEX ix_ledger_test_kind ON ledger (test, kind);
CREATE INDEX ix_deliveries_alert ON deliveries (alert);
CREATE INDEX ix_deliveries_state ON deliveries (state);
CREATE TRIGGER ledger_no_update BEFORE update ON ledger BEGIN SELECT RAISE(ABORT, 'the ledger only grows'); END;
CREATE TRIGGER ledger_no_delete BEFORE delete ON ledger BEGIN SELECT RAISE(ABORT, 'the ledger only grows'); END;
CREATE INDEX ix_readings_test ON readings (test);
COMMIT;
