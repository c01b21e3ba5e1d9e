PRAGMA application_id = 1181897332;
PRAGMA user_version = 3;
BEGIN TRANSACTION;
CREATE TABLE drafts (
            author TEXT NOT NULL, tab TEXT NOT NULL, saved REAL NOT NULL,
            inputs TEXT NOT NULL REFERENCES inputs, PRIMARY KEY (author, tab));
INSERT INTO "drafts" VALUES('admin@example.com','own tab',1.79818587680322313306e+09,'7a56e8eca4248139958db85231017a8ffa543014d8089ffcaf3528350b57b46c');
INSERT INTO "drafts" VALUES('','tab',1.79818587680905413628e+09,'7a56e8eca4248139958db85231017a8ffa543014d8089ffcaf3528350b57b46c');
CREATE TABLE histories (
            inputs TEXT NOT NULL REFERENCES inputs ON DELETE CASCADE,
            part TEXT NOT NULL REFERENCES history_parts, PRIMARY KEY (inputs, part));
CREATE TABLE history_parts (id TEXT PRIMARY KEY, content BLOB NOT NULL);
CREATE TABLE inputs (id TEXT PRIMARY KEY, content TEXT NOT NULL);
INSERT INTO "inputs" VALUES('7a56e8eca4248139958db85231017a8ffa543014d8089ffcaf3528350b57b46c','{"settings":{"columns":["setting","value"],"cells":[["name","currency","period"],["Two shops","EUR","day"]]},"plant":{"columns":["id","x","y"],"cells":[["P"],["0"],["0"]]},"retailers":{"columns":["id","name","x","y"],"cells":[["A","007"],["Caf\u00e9 ''; --",""],["3","6"],["4","8"]]},"demand":{"columns":["retailer","1","2","3"],"cells":[["A","007"],["10","5"],["20","5"],["10","15"]]},"products":{"columns":["product","shelf_life"],"cells":[["milk"],["3"]]},"production":{"columns":["setup_cost","unit_cost"],"cells":[["100"],["1"]]}}');
CREATE TABLE plans (
            id INTEGER PRIMARY KEY AUTOINCREMENT, run INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE,
            position INTEGER, measures TEXT NOT NULL, gap REAL, decisions TEXT NOT NULL);
INSERT INTO "plans" VALUES(1,1,0,'{"cost":185.0,"profit":-185.0,"age":1.1538461538461537,"waste":0.0,"trips":1.0,"distance":20.0,"co2":0.0,"protection":0.0,"service":1.0,"transshipment":0.0,"own_cost":185.0,"expected_profit":-185.0,"expected_waste":0.0,"availability":1.0}',0.0,'{"routes":[[0,0,[1,2]]],"equipment":{},"tables":{"production":{"period":[0],"product":[0],"quantity":[65.0]},"deliveries":{"route":[0,0],"site":[1,2],"product":[0,0],"age":[0,0],"crate":[0,0],"quantity":[40.0,25.0]},"sales":{"period":[0,1,2,0,1,2],"site":[1,1,1,2,2,2],"product":[0,0,0,0,0,0],"age":[0,1,2,0,1,2],"crate":[0,0,0,0,0,0],"quantity":[10.0,20.0,10.0,5.0,5.0,15.0]},"purchases":{"period":[],"crate":[],"quantity":[]},"crate_moves":{"route":[],"site":[],"crate":[],"delivered":[],"collected":[]},"transfers":{"period":[],"source":[],"site":[],"product":[],"age":[],"crate":[],"quantity":[],"crates":[]},"shortages":{"period":[],"site":[],"product":[],"lost":[],"outsourced":[]}}}');
INSERT INTO "plans" VALUES(2,1,1,'{"cost":305.0,"profit":-305.0,"age":0.38461538461538464,"waste":0.0,"trips":2.0,"distance":40.0,"co2":0.0,"protection":0.0,"service":1.0,"transshipment":0.0,"own_cost":305.0,"expected_profit":-305.0,"expected_waste":0.0,"availability":1.0}',0.0,'{"routes":[[0,0,[2,1]],[1,0,[2,1]]],"equipment":{},"tables":{"production":{"period":[0,1],"product":[0,0],"quantity":[15.0,50.0]},"deliveries":{"route":[0,1,0,1],"site":[1,1,2,2],"product":[0,0,0,0],"age":[0,0,0,0],"crate":[0,0,0,0],"quantity":[10.0,30.0,5.0,20.0]},"sales":{"period":[0,1,2,0,1,2],"site":[1,1,1,2,2,2],"product":[0,0,0,0,0,0],"age":[0,0,1,0,0,1],"crate":[0,0,0,0,0,0],"quantity":[10.0,20.0,10.0,5.0,5.0,15.0]},"purchases":{"period":[],"crate":[],"quantity":[]},"crate_moves":{"route":[],"site":[],"crate":[],"delivered":[],"collected":[]},"transfers":{"period":[],"source":[],"site":[],"product":[],"age":[],"crate":[],"quantity":[],"crates":[]},"shortages":{"period":[],"site":[],"product":[],"lost":[],"outsourced":[]}}}');
INSERT INTO "plans" VALUES(3,1,2,'{"cost":425.0,"profit":-425.0,"age":0.0,"waste":0.0,"trips":3.0,"distance":60.0,"co2":0.0,"protection":0.0,"service":1.0,"transshipment":0.0,"own_cost":425.0,"expected_profit":-425.0,"expected_waste":0.0,"availability":1.0}',0.0,'{"routes":[[0,0,[1,2]],[1,0,[1,2]],[2,0,[1,2]]],"equipment":{},"tables":{"production":{"period":[0,1,2],"product":[0,0,0],"quantity":[15.0,25.0,25.0]},"deliveries":{"route":[0,1,2,0,1,2],"site":[1,1,1,2,2,2],"product":[0,0,0,0,0,0],"age":[0,0,0,0,0,0],"crate":[0,0,0,0,0,0],"quantity":[10.0,20.0,10.0,5.0,5.0,15.0]},"sales":{"period":[0,1,2,0,1,2],"site":[1,1,1,2,2,2],"product":[0,0,0,0,0,0],"age":[0,0,0,0,0,0],"crate":[0,0,0,0,0,0],"quantity":[10.0,20.0,10.0,5.0,5.0,15.0]},"purchases":{"period":[],"crate":[],"quantity":[]},"crate_moves":{"route":[],"site":[],"crate":[],"delivered":[],"collected":[]},"transfers":{"period":[],"source":[],"site":[],"product":[],"age":[],"crate":[],"quantity":[],"crates":[]},"shortages":{"period":[],"site":[],"product":[],"lost":[],"outsourced":[]}}}');
CREATE TABLE runs (
            id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL, kind TEXT NOT NULL,
            created REAL NOT NULL, inputs TEXT NOT NULL REFERENCES inputs,
            options TEXT NOT NULL, request TEXT NOT NULL,
            parent INTEGER REFERENCES runs ON DELETE CASCADE, owner TEXT NOT NULL, status TEXT NOT NULL,
            outcome TEXT NOT NULL DEFAULT '', message TEXT NOT NULL DEFAULT '',
            fraction REAL NOT NULL DEFAULT 0, seconds REAL NOT NULL DEFAULT 0,
            obstacles TEXT NOT NULL DEFAULT '[]', author TEXT NOT NULL DEFAULT '', shared INTEGER NOT NULL DEFAULT 0, deleted REAL, decision TEXT);
INSERT INTO "runs" VALUES(1,'Two shops','solve',1.79818587678629088406e+09,'7a56e8eca4248139958db85231017a8ffa543014d8089ffcaf3528350b57b46c','{"objectives":["cost","age"],"method":"exact","points":3,"time_limit":120,"iterations":null,"seed":0,"sweep":"equidistant","variant":null,"min_served":null}','{}',NULL,'','done','optimal','Found 3 plans, proven optimal.',0.0,0.0,'[]','admin@example.com',1,NULL,'{"index":1,"note":"Fresh","by":"admin@example.com","at":1798185876.7925644}');
CREATE TABLE scenarios (
            id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL, saved REAL NOT NULL,
            inputs TEXT NOT NULL REFERENCES inputs, author TEXT NOT NULL DEFAULT '', shared INTEGER NOT NULL DEFAULT 0, deleted REAL);
INSERT INTO "scenarios" VALUES(1,'Private',1.79818587680046653746e+09,'7a56e8eca4248139958db85231017a8ffa543014d8089ffcaf3528350b57b46c','admin@example.com',0,NULL);
INSERT INTO "scenarios" VALUES(2,'From before',1.79818587680641317361e+09,'7a56e8eca4248139958db85231017a8ffa543014d8089ffcaf3528350b57b46c','',0,NULL);
CREATE INDEX plans_of_run ON plans (run, position);
CREATE INDEX runs_by_status ON runs (status);
CREATE INDEX steps_of_run ON runs (parent);
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('runs',1);
INSERT INTO "sqlite_sequence" VALUES('plans',3);
INSERT INTO "sqlite_sequence" VALUES('scenarios',2);
COMMIT;
