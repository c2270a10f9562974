-- A dump of the store that Aftershock at commit c6d9d0f wrote for the study in this folder, beside
-- aal.csv. It stands for what users have kept, so none of these files may change.
PRAGMA application_id = 1097225064;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE event_points (event INTEGER NOT NULL REFERENCES events, label TEXT NOT NULL,
                           weight REAL NOT NULL, key BLOB NOT NULL,
                           PRIMARY KEY (event, label)) WITHOUT ROWID;
INSERT INTO "event_points" VALUES(1,'high',0.5,X'D74CA427C7622184929B23CCA3557E25');
INSERT INTO "event_points" VALUES(1,'low',0.5,X'D30DDCCDD8C15BBC9340823148090DCB');
INSERT INTO "event_points" VALUES(2,'high',4.55778854495651031264e-01,X'1D1813F474835B6775BAECF62DF40277');
INSERT INTO "event_points" VALUES(2,'low',0.544221145504349,X'9AB19E2CBEFAE34BC868AB2C7355CEE1');
INSERT INTO "event_points" VALUES(3,'high',5.0416478679092147086e-01,X'FBA395B14DDB342689BFD101C5AA1010');
INSERT INTO "event_points" VALUES(3,'low',4.95835213209078529139e-01,X'1B396076460BFD397F5547B873DC8547');
CREATE TABLE events (number INTEGER PRIMARY KEY, id TEXT NOT NULL, frequency REAL NOT NULL,
                     point_count INTEGER NOT NULL);
INSERT INTO "events" VALUES(1,'severe',0.01,2);
INSERT INTO "events" VALUES(2,'slight',0.1,2);
INSERT INTO "events" VALUES(3,'worse',0.001,2);
CREATE TABLE facts (name TEXT PRIMARY KEY, value TEXT NOT NULL);
INSERT INTO "facts" VALUES('program version','0.1.0');
INSERT INTO "facts" VALUES('study name','small');
INSERT INTO "facts" VALUES('study file','study.xml');
INSERT INTO "facts" VALUES('study','<study name="small">
  <model command-file="small.cmf"/>
  <events file="losses.csv"/>
  <shock variable="k" scale="-100"/>
  <outputs>
    <output variable="y" base="CAPITAL"/>
    <output variable="income" base="2000"/>
  </outputs>
</study>
');
INSERT INTO "facts" VALUES('solver','native');
INSERT INTO "facts" VALUES('method','Gragg 2-4-6');
INSERT INTO "facts" VALUES('tolerance','0');
INSERT INTO "facts" VALUES('shard','');
INSERT INTO "facts" VALUES('measured error','The extrapolations of the full solves disagree by at most 5.7e-07 (in income); the limit is 0.01.');
INSERT INTO "facts" VALUES('finished','yes');
CREATE TABLE files (role TEXT PRIMARY KEY, name TEXT NOT NULL, bytes BLOB NOT NULL);
CREATE TABLE inputs (role TEXT PRIMARY KEY, name TEXT NOT NULL, hash TEXT NOT NULL,
                     of_model INTEGER NOT NULL);
INSERT INTO "inputs" VALUES('study','study.xml','78e1d81c9f3c0eb534e32ad698f0a49b',0);
INSERT INTO "inputs" VALUES('command file','small.cmf','8148e792fbf230ccd122b965a35f1492',0);
INSERT INTO "inputs" VALUES('model','small.tab','b84b331c52c1abe4c68c297bcbb3d6db',1);
INSERT INTO "inputs" VALUES('loss table','losses.csv','a27f3ca6bb3e689bb366394fb83f541f',0);
INSERT INTO "inputs" VALUES('closure and method','','5f8f615bc40f2d8a42073b4632bbcdff',1);
INSERT INTO "inputs" VALUES('overrides','','99aa06d3014798d86001c324468d497f',1);
INSERT INTO "inputs" VALUES('kind of solver','','9eb124bf885fdbc9e6fd0d3f095b16d6',1);
CREATE TABLE model_arrays (kind TEXT NOT NULL, name TEXT NOT NULL, label TEXT NOT NULL,
                           levels_name TEXT NOT NULL, sets TEXT NOT NULL, levels BLOB NOT NULL);
CREATE TABLE model_sets (position INTEGER PRIMARY KEY, name TEXT NOT NULL, elements TEXT NOT NULL);
CREATE TABLE points (key BLOB NOT NULL UNIQUE, failure TEXT, subintervals INTEGER NOT NULL,
                     disagreement REAL, worst_variable TEXT NOT NULL, partial INTEGER NOT NULL,
                     results BLOB NOT NULL);
INSERT INTO "points" VALUES(X'D30DDCCDD8C15BBC9340823148090DCB',NULL,1,2.28880180021978929917e-07,'income',0,X'00000000008048C0000000000000000000000000000000000000000000000000C8ADC7ABD44C19C0');
INSERT INTO "points" VALUES(X'D74CA427C7622184929B23CCA3557E25',NULL,1,2.70391955457686761145e-07,'income',0,X'00000000008049C000000000000000000000000000000000000000000000000095CA73AC815E1AC0');
INSERT INTO "points" VALUES(X'9AB19E2CBEFAE34BC868AB2C7355CEE1',NULL,1,2.37670670881885327417e-10,'income',0,X'7891DF42722B22C00000000000000000000000000000000000000000000000002C5F98622946F2BF');
INSERT INTO "points" VALUES(X'1D1813F474835B6775BAECF62DF40277',NULL,1,5.31634188736728636581e-10,'income',0,X'5577CD90792F26C0000000000000000000000000000000000000000000000000C17839F16757F6BF');
INSERT INTO "points" VALUES(X'1B396076460BFD397F5547B873DC8547',NULL,1,4.97163918828609409372e-07,'income',0,X'000000000000000000000000000000000000000000000000E65A06E9ED7E4DC0796C0DBCF8AB1EC0');
INSERT INTO "points" VALUES(X'FBA395B14DDB342689BFD101C5AA1010',NULL,1,5.71940434958722616638e-07,'income',0,X'0000000000000000000000000000000000000000000000009861122FF07E4EC0EA0BFB2DA6C11FC0');
CREATE TABLE result_columns (position INTEGER PRIMARY KEY, component TEXT NOT NULL);
INSERT INTO "result_columns" VALUES(0,'y("farm","north")');
INSERT INTO "result_columns" VALUES(1,'y("mine","north")');
INSERT INTO "result_columns" VALUES(2,'y("farm","south")');
INSERT INTO "result_columns" VALUES(3,'y("mine","south")');
INSERT INTO "result_columns" VALUES(4,'income');
CREATE VIEW event_status AS
  SELECT id, frequency, point_count,
         point_count - count(event_points.key) AS approximated,
         count(points.key) - count(failure) AS solved,
         count(failure) AS failed,
         count(event_points.key) - count(points.key) AS waiting,
         min(failure) AS reason
  FROM events LEFT JOIN event_points ON event = number
              LEFT JOIN points ON points.key = event_points.key
  GROUP BY number;
COMMIT;
