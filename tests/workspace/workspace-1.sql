PRAGMA application_id = 1181897332;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE drafts (
            tab TEXT PRIMARY KEY, saved REAL NOT NULL, inputs TEXT NOT NULL REFERENCES inputs);
INSERT INTO "drafts" VALUES('tab',1.79782524199283695216e+09,'c08dc5b9b256b2fbd2bf9c522e91f86f947731818a09c14e55e547abbc056aed');
CREATE TABLE inputs (id TEXT PRIMARY KEY, content TEXT NOT NULL);
INSERT INTO "inputs" VALUES('7a56e8eca4248139958db85231017a8ffa543014d8089ffcaf3528350b57b46c','{"settings":{"columns":["setting","value"],"cells":[["name","currency","period"],["Two shops","EUR","day"]]},"plant":{"columns":["id","x","y"],"cells":[["P"],["0"],["0"]]},"retailers":{"columns":["id","name","x","y"],"cells":[["A","007"],["Caf\u00e9 ''; --",""],["3","6"],["4","8"]]},"demand":{"columns":["retailer","1","2","3"],"cells":[["A","007"],["10","5"],["20","5"],["10","15"]]},"products":{"columns":["product","shelf_life"],"cells":[["milk"],["3"]]},"production":{"columns":["setup_cost","unit_cost"],"cells":[["100"],["1"]]}}');
INSERT INTO "inputs" VALUES('523c5529828061d448f694316d370b58dd88ca36ebd1a41dfb4f42501da30fcf','{"settings":{"columns":["setting","value"],"cells":[["name","currency","period"],["Two shops","EUR","day"]]},"plant":{"columns":["id","x","y"],"cells":[["P"],["0"],["0"]]},"retailers":{"columns":["id","name","x","y"],"cells":[["A","007"],["Caf\u00e9 ''; --",""],["3","6"],["4","8"]]},"demand":{"columns":["retailer","1","2","3"],"cells":[["A","007"],["10","5"],["20","5"],["10","15"]]},"products":{"columns":["product","shelf_life"],"cells":[["milk"],["3"]]},"production":{"columns":["period","capacity"],"cells":[["1"],["10"]]}}');
INSERT INTO "inputs" VALUES('c08dc5b9b256b2fbd2bf9c522e91f86f947731818a09c14e55e547abbc056aed','{"plant":{"columns":["id","x","y"],"cells":[["P"],["0"],["0"]]}}');
CREATE TABLE plans (
            id INTEGER PRIMARY KEY AUTOINCREMENT, run INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE,
            position INTEGER, measures TEXT NOT NULL, gap REAL, decisions TEXT NOT NULL);
INSERT INTO "plans" VALUES(1,1,0,'{"cost":185.0,"profit":-185.0,"age":1.1538461538461537,"waste":0.0,"trips":1.0,"distance":20.0,"co2":0.0,"protection":0.0,"service":1.0,"transshipment":0.0,"own_cost":185.0}',0.0,'{"routes":[[0,0,[1,2]]],"equipment":{},"tables":{"production":{"period":[0],"product":[0],"quantity":[65.0]},"deliveries":{"route":[0,0],"site":[1,2],"product":[0,0],"age":[0,0],"crate":[0,0],"quantity":[40.0,25.0]},"sales":{"period":[0,1,2,0,1,2],"site":[1,1,1,2,2,2],"product":[0,0,0,0,0,0],"age":[0,1,2,0,1,2],"crate":[0,0,0,0,0,0],"quantity":[10.0,20.0,10.0,5.0,5.0,15.0]},"purchases":{"period":[],"crate":[],"quantity":[]},"crate_moves":{"route":[],"site":[],"crate":[],"delivered":[],"collected":[]},"transfers":{"period":[],"source":[],"site":[],"product":[],"age":[],"crate":[],"quantity":[],"crates":[]},"shortages":{"period":[],"site":[],"product":[],"lost":[],"outsourced":[]}}}');
INSERT INTO "plans" VALUES(2,1,1,'{"cost":305.0,"profit":-305.0,"age":0.38461538461538464,"waste":0.0,"trips":2.0,"distance":40.0,"co2":0.0,"protection":0.0,"service":1.0,"transshipment":0.0,"own_cost":305.0}',0.0,'{"routes":[[0,0,[1,2]],[1,0,[2,1]]],"equipment":{},"tables":{"production":{"period":[0,1],"product":[0,0],"quantity":[15.0,50.0]},"deliveries":{"route":[0,1,0,1],"site":[1,1,2,2],"product":[0,0,0,0],"age":[0,0,0,0],"crate":[0,0,0,0],"quantity":[10.0,30.0,5.0,20.0]},"sales":{"period":[0,1,2,0,1,2],"site":[1,1,1,2,2,2],"product":[0,0,0,0,0,0],"age":[0,0,1,0,0,1],"crate":[0,0,0,0,0,0],"quantity":[10.0,20.0,10.0,5.0,5.0,15.0]},"purchases":{"period":[],"crate":[],"quantity":[]},"crate_moves":{"route":[],"site":[],"crate":[],"delivered":[],"collected":[]},"transfers":{"period":[],"source":[],"site":[],"product":[],"age":[],"crate":[],"quantity":[],"crates":[]},"shortages":{"period":[],"site":[],"product":[],"lost":[],"outsourced":[]}}}');
INSERT INTO "plans" VALUES(3,1,2,'{"cost":425.0,"profit":-425.0,"age":0.0,"waste":0.0,"trips":3.0,"distance":60.0,"co2":0.0,"protection":0.0,"service":1.0,"transshipment":0.0,"own_cost":425.0}',0.0,'{"routes":[[0,0,[1,2]],[1,0,[1,2]],[2,0,[1,2]]],"equipment":{},"tables":{"production":{"period":[0,1,2],"product":[0,0,0],"quantity":[15.0,25.0,25.0]},"deliveries":{"route":[0,1,2,0,1,2],"site":[1,1,1,2,2,2],"product":[0,0,0,0,0,0],"age":[0,0,0,0,0,0],"crate":[0,0,0,0,0,0],"quantity":[10.0,20.0,10.0,5.0,5.0,15.0]},"sales":{"period":[0,1,2,0,1,2],"site":[1,1,1,2,2,2],"product":[0,0,0,0,0,0],"age":[0,0,0,0,0,0],"crate":[0,0,0,0,0,0],"quantity":[10.0,20.0,10.0,5.0,5.0,15.0]},"purchases":{"period":[],"crate":[],"quantity":[]},"crate_moves":{"route":[],"site":[],"crate":[],"delivered":[],"collected":[]},"transfers":{"period":[],"source":[],"site":[],"product":[],"age":[],"crate":[],"quantity":[],"crates":[]},"shortages":{"period":[],"site":[],"product":[],"lost":[],"outsourced":[]}}}');
CREATE TABLE runs (
            id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL, kind TEXT NOT NULL,
            created REAL NOT NULL, inputs TEXT NOT NULL REFERENCES inputs,
            options TEXT NOT NULL, request TEXT NOT NULL,
            parent INTEGER REFERENCES runs ON DELETE CASCADE, owner TEXT NOT NULL, status TEXT NOT NULL,
            outcome TEXT NOT NULL DEFAULT '', message TEXT NOT NULL DEFAULT '',
            fraction REAL NOT NULL DEFAULT 0, seconds REAL NOT NULL DEFAULT 0,
            obstacles TEXT NOT NULL DEFAULT '[]');
INSERT INTO "runs" VALUES(1,'Two shops','solve',1.79782524196568369869e+09,'7a56e8eca4248139958db85231017a8ffa543014d8089ffcaf3528350b57b46c','{"objectives":["cost","age"],"method":"exact","points":3,"time_limit":30.0,"iterations":null,"seed":0,"sweep":"equidistant","variant":null}','{}',NULL,'','done','optimal','Found 3 plans, proven optimal.',0.0,0.0,'[]');
INSERT INTO "runs" VALUES(2,'Too small','solve',1.79782524198334741597e+09,'523c5529828061d448f694316d370b58dd88ca36ebd1a41dfb4f42501da30fcf','{"objectives":["cost","age"],"method":"exact","points":3,"time_limit":30.0,"iterations":null,"seed":0,"sweep":"equidistant","variant":null}','{}',NULL,'1 0','done','infeasible','No plan can meet all the limits.',0.0,0.0,'[{"message":"The plant must make 15 units in period 1, but its production capacity allows 10. A capacity of 15 in that period, instead of 10, would do.","changes":[{"table":"production","keys":{"period":"1","product":"milk"},"column":"capacity","value":15.0}]}]');
CREATE TABLE scenarios (
            id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL, saved REAL NOT NULL,
            inputs TEXT NOT NULL REFERENCES inputs);
INSERT INTO "scenarios" VALUES(1,'Saved',1.79782524198952841755e+09,'7a56e8eca4248139958db85231017a8ffa543014d8089ffcaf3528350b57b46c');
CREATE INDEX plans_of_run ON plans (run, position);
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('runs',2);
INSERT INTO "sqlite_sequence" VALUES('plans',3);
INSERT INTO "sqlite_sequence" VALUES('scenarios',1);
COMMIT;
