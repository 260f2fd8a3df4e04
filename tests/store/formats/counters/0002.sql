BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('0002');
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
INSERT INTO "assessments" VALUES('t',3,6,'2026-12-20T09:46:37.932934+00:00','{"state":"continue","failed":1,"troubled":[],"silent":[],"unreachable":{},"stop_file":"none","stop_path":null,"has_data":true}','{"title":null,"unit":null,"clock":"own","specimens":null,"stations":null,"confidence":0.9,"bounds":"conditional","lives":[],"assumed_shape":null,"prior":null,"acceleration":null,"silent_after":null,"stop":{"stability":null,"precision":null,"requirement":null,"age":null,"failures":9}}','{"schema":1,"test":"t","title":"t","unit":null,"confidence":0.9,"age":40.0,"counts":{"specimens":4,"failed":1,"suspended":0,"running":3,"stopped":0,"waiting":0},"verdict":{"state":"continue","reason":"The test has 1 of the planned 9 failures.","headline":"The test has 1 of the planned 9 failures.","rule":null,"age":null,"failures":null,"still_met":false,"outcome":null,"drifted":false,"finished":false},"weibull":null,"kaplan_meier":[{"age":4.0,"at_risk":4,"failures":1,"reliability":0.75,"std_error":0.21650635094610965,"lower":0.22340897368138835,"upper":0.9462769869351609}],"restricted_mean":{"to":40.0,"value":31.0,"std_error":7.794228634059948},"median":null,"turnbull":[],"life_table":[{"start":0.0,"end":10.0,"entering":4,"failures":1,"lost":0,"withdrawn":1,"reliability":0.7142857142857143,"reduced_sample":0.6666666666666666,"hazard":0.025,"left_at_end":0},{"start":10.0,"end":20.0,"entering":2,"failures":0,"lost":0,"withdrawn":0,"reliability":0.7142857142857143,"reduced_sample":0.6666666666666666,"hazard":0.0,"left_at_end":1},{"start":20.0,"end":30.0,"entering":1,"failures":0,"lost":0,"withdrawn":0,"reliability":0.7142857142857143,"reduced_sample":0.5,"hazard":0.0,"left_at_end":0},{"start":30.0,"end":40.0,"entering":1,"failures":0,"lost":0,"withdrawn":0,"reliability":0.7142857142857143,"reduced_sample":0.5,"hazard":0.0,"left_at_end":1}],"lognormal":null,"exponential":{"method":"chi-squared","rate":{"value":0.0144927536231884,"lower":0.0007433810780804427,"upper":0.06875165968682},"mean":69.00000000000003,"sd":69.00000000000003,"log_likelihood":-5.23410650459726,"life":{"B1":{"value":0.6934731738915998,"lower":0.1461831743303811,"upper":13.519762810553912},"B5":{"value":3.5392373127409886,"lower":0.7460662712900834,"upper":68.99999999999999},"B10":{"value":7.269875580390019,"lower":1.5324795959511128,"upper":141.73150052445249},"B50":{"value":47.82715545863624,"lower":10.081897422075249,"upper":932.4251060435769},"B90":{"value":158.87837141658923,"lower":33.491338296164244,"upper":3097.4491561444866},"B95":{"value":206.7055268752254,"lower":43.573235718239474,"upper":4029.874262188062},"B99":{"value":317.75674283317835,"lower":66.98267659232846,"upper":6194.898312288971}},"unbiased":[]},"models":[{"model":"exponential","log_likelihood":-5.23410650459726,"aicc":14.46821300919452,"b10":7.269875580390019}],"modes":{},"constant_rates":null,"field":null,"fit_check":null,"distribution_free":{"B1":{"value":4.0,"lower":null,"upper":4.0},"B5":{"value":4.0,"lower":null,"upper":4.0},"B10":{"value":4.0,"lower":null,"upper":null},"B50":{"value":null,"lower":4.0,"upper":null},"B90":{"value":null,"lower":null,"upper":null},"B95":{"value":null,"lower":null,"upper":null},"B99":{"value":null,"lower":null,"upper":null}},"trace":[],"outlook":null,"groups":{},"comparison":null,"problems":[],"notes":["`specimens` is not set, so lifemon cannot check that every survivor is reported. Any that are missing make life look shorter than it is.","No Weibull fit: it takes at least two failures, and there is only one. Set `assumed_shape` to get a lower bound on life meanwhile."],"unused_columns":[],"silent":[],"closed":false,"undelivered":[]}','[["failed","failed",4.0,1,null,null,null,null],["rotated","running",5.0,1,null,null,null,null],["reset","running",20.0,1,null,null,null,null],["segments","running",40.0,1,null,null,null,null]]');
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
INSERT INTO "files" VALUES('t','rig/failed.csv','{"folder":"rig","stamp":[126,1797759996534515962,1797759996534515962],"settings":"d9f3a0ff24e17a5005855810","changed":"2026-12-20T09:46:36.534516Z","again":"2026-12-20T09:46:39.534516Z","baseline":{"layout":"d8e1338d165163cb7fc49d97","digest":"ab51be63d446299ddea21ffa"},"unit":"cycles","lineage":[],"position":{"offset":126,"lines":6,"tally":{"state":"failed","age":4.0,"latest":4.0,"time":"2026-05-04T08:00:00Z","line":5,"cycles":{"age":4.0,"rows":1,"lowest":7.0,"highest":7.0,"first_peaks":[10.0,10.0,10.0],"single_row_cycles":2}},"digest":"2b785b3ace2cb64a14ae95cf4e69e7a3f4893a04f79bca7603fe8c30a6a88082","size":126,"modified":1797759996534515962},"last":{"specimen":"failed","state":"failed","age":4.0,"time":"2026-05-04T08:00:00Z","line":5}}');
INSERT INTO "files" VALUES('t','rig/reset.csv','{"folder":"rig","stamp":[25,1797759996534841143,1797759996534841143],"settings":"d9f3a0ff24e17a5005855810","changed":"2026-12-20T09:46:36.534841Z","again":"2026-12-20T09:46:39.534841Z","baseline":{"layout":"d8e1338d165163cb7fc49d97","digest":"ab51be63d446299ddea21ffa"},"unit":"cycles","faults":[{"id":"95a3ed87","flaw":{"line":4,"message":"The age falls back from 20 to 1, as if the counter was reset. The highest age is kept. If that is too low, record the true age with `lifemon record`; if this column restarts with each step, name a running total in `columns.age`.","specimen":"reset"}}],"lineage":[],"position":{"offset":25,"lines":4,"tally":{"age":20.0,"latest":1.0,"line":3,"cycles":{"age":20.0,"rows":1,"lowest":10.0,"highest":10.0,"first_peaks":[10.0],"single_row_cycles":1},"flaws":[{"line":4,"message":"The age falls back from 20 to 1, as if the counter was reset. The highest age is kept. If that is too low, record the true age with `lifemon record`; if this column restarts with each step, name a running total in `columns.age`."}]},"digest":"059dae52b39ae8a202fa77ae4f04219d246bac759e8efcb570034c92da5d4421","size":25,"modified":1797759996534841143},"last":{"specimen":"reset","state":"running","age":20.0,"line":3}}');
INSERT INTO "files" VALUES('t','rig/segments.dat','{"folder":"rig","stamp":[34,1797759996534964516,1797759996534964516],"settings":"5a7cda188cad3154004abd05","changed":"2026-12-20T09:46:36.534965Z","again":"2026-12-20T09:46:39.534965Z","baseline":{"layout":"d374ed2d5b7ffdef4d854f47","digest":"d8e1338d165163cb7fc49d97"},"lineage":[],"position":{"offset":34,"lines":4,"tally":{"age":40.0,"latest":40.0,"line":4},"digest":"a4efc4865a8549dd7f0a8b53836abe6cfb31e3c572795d82ad796d75bf16ed86","size":34,"modified":1797759996534964516},"last":{"specimen":"segments","state":"running","age":40.0,"line":4}}');
INSERT INTO "files" VALUES('t','rig/rotated.csv','{"folder":"rig","stamp":[20,1797759997725550658,1797759997725550658],"settings":"d9f3a0ff24e17a5005855810","changed":"2026-12-20T09:46:37.726560Z","again":"2026-12-20T09:46:40.726560Z","baseline":{"layout":"d8e1338d165163cb7fc49d97","digest":"ab51be63d446299ddea21ffa"},"unit":"cycles","lineage":[],"position":{"offset":20,"lines":3,"tally":{"age":5.0,"latest":5.0,"line":3,"cycles":{"age":5.0,"rows":1,"lowest":8.4,"highest":8.4,"first_peaks":[10.0,10.0,10.0],"single_row_cycles":2}},"digest":"2dc2af6e09425553f2fbdb74e3f7f2139e1bd20f6dac92fd16ea5c132a311ad7","size":20,"modified":1797759997725550658},"last":{"specimen":"rotated","state":"running","age":5.0,"line":3}}');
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
	line BIGINT, entry DOUBLE, left_out BOOLEAN, 
	CONSTRAINT pk_ledger PRIMARY KEY (test, number), 
	CONSTRAINT fk_ledger_test_tests FOREIGN KEY(test) REFERENCES tests (name)
);
INSERT INTO "ledger" VALUES('t',1,'rig/failed.csv',1,0,0,'2026-12-20T09:46:37.466162+00:00','observed','',0,NULL,NULL,NULL,NULL,'failed','failed',NULL,NULL,'2026-05-04T08:00:00.000000+00:00',4.0,NULL,1,5,NULL,0);
INSERT INTO "ledger" VALUES('t',2,'rig/rotated.csv',1,0,0,'2026-12-20T09:46:37.466162+00:00','observed','',0,NULL,NULL,NULL,NULL,'rotated','running',NULL,NULL,NULL,3.0,NULL,1,4,NULL,0);
INSERT INTO "ledger" VALUES('t',3,'rig/reset.csv',1,0,0,'2026-12-20T09:46:37.466162+00:00','observed','',0,NULL,NULL,NULL,NULL,'reset','running',NULL,NULL,NULL,20.0,NULL,1,3,NULL,0);
INSERT INTO "ledger" VALUES('t',4,'rig/segments.dat',1,0,0,'2026-12-20T09:46:37.466162+00:00','observed','',0,NULL,NULL,NULL,NULL,'segments','running',NULL,NULL,NULL,40.0,NULL,1,4,NULL,0);
INSERT INTO "ledger" VALUES('t',5,'rig/rotated.csv',5,0,0,'2026-12-20T09:46:37.743104+00:00','observed','',0,NULL,NULL,NULL,NULL,'rotated','running',NULL,NULL,NULL,5.0,NULL,1,3,NULL,0);
INSERT INTO "ledger" VALUES('t',6,NULL,6,3,0,'2026-12-20T09:46:37.872351+00:00','dismissed','',0,NULL,'lab','looked at it (rig/reset.csv, line 4: The age falls back from 20 to 1, as if the counter was reset. The highest age is kept. If that is too low, record the true age with `lifemon record`; if this column restarts with each step, name a running total in `columns.age`.)','95a3ed87',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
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
	line BIGINT, entry DOUBLE, left_out BOOLEAN, 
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
INSERT INTO "tests" VALUES('t','2026-12-20T09:46:37.277475+00:00',6,'{"clock": "own", "confidence": 0.9, "bounds": "conditional", "lives": [], "stop": {"failures": 9}, "sources": [{"folder": "rig", "files": "*.csv", "kind": "counter", "fails_when": {"column": "x", "below": "80%"}}, {"columns": {"age": "Count"}, "folder": "rig", "files": "*.dat", "kind": "counter"}]}','601a7773155f4798aa68e2ad4c09f98e','',NULL);
CREATE INDEX ix_ledger_test_file ON ledger (test, file);
CREATE INDEX ix_ledger_test_kind ON ledger (test, kind);
CREATE INDEX ix_deliveries_alert ON deliveries (alert);
CREATE INDEX ix_deliveries_state ON deliveries (state);
CREATE TRIGGER ledger_no_update BEFORE update ON ledger BEGIN SELECT RAISE(ABORT, 'the ledger only grows'); END;
CREATE TRIGGER ledger_no_delete BEFORE delete ON ledger BEGIN SELECT RAISE(ABORT, 'the ledger only grows'); END;
COMMIT;
