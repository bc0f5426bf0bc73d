-- A state file as format 1 wrote it. It must open for ever, so it never changes.
PRAGMA application_id = 1668117108;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE ledger (id INTEGER PRIMARY KEY, json TEXT NOT NULL, crc INTEGER NOT NULL);
INSERT INTO "ledger" VALUES(1,'{"clock": 3.5, "plan": 1, "paused": false, "rounds": 849736370127, "targets": 0, "closings": 1, "done": 1, "failed": 0, "cancelled": 0}',2796048820);
CREATE TABLE messages (number INTEGER PRIMARY KEY, sent_at INTEGER NOT NULL);
CREATE TABLE robots (name TEXT PRIMARY KEY, json TEXT NOT NULL, crc INTEGER NOT NULL);
INSERT INTO "robots" VALUES('a','{"name": "a", "first_seen": {"x": 0.0, "y": 0.0, "yaw": null}, "follows_route": true, "driven": 0.0, "loaded": 0.0, "tasks": ["open"]}',129688067);
CREATE TABLE tasks (
        id TEXT PRIMARY KEY, closed_as INTEGER NOT NULL, is_target INTEGER NOT NULL,
        json TEXT NOT NULL, crc INTEGER NOT NULL
    );
INSERT INTO "tasks" VALUES('done',1,0,'{"job": {"task": {"id": "done", "x": 1.0, "y": 0.0, "yaw": null, "service_time": 0.0, "requires": [], "load": 0.0, "priority": 0}, "repeat_after": 0.0, "revision": 0, "extras": []}, "state": "done", "reason": "", "robot": "a", "closed_as": 1, "round": 849736370126, "offers": 1, "ticket": 0, "due": 0.0, "failures": 0, "avoid": [], "times_done": 1, "duplicates": 0, "finishes": [891013164041240577], "letting_go": {}, "arrived": 0.0, "overtaken": 0, "target": ""}',2321064118);
INSERT INTO "tasks" VALUES('open',0,0,'{"job": {"task": {"id": "open", "x": 50.0, "y": 0.0, "yaw": null, "service_time": 0.0, "requires": [], "load": 0.0, "priority": 0}, "repeat_after": 0.0, "revision": 0, "extras": []}, "state": "active", "reason": "", "robot": "a", "closed_as": 0, "round": 849736370127, "offers": 1, "ticket": 891013164042289153, "due": 0.0, "failures": 0, "avoid": [], "times_done": 0, "duplicates": 0, "finishes": [], "letting_go": {}, "arrived": 0.0, "overtaken": 0, "target": ""}',2098722710);
CREATE INDEX tasks_by_closing ON tasks (closed_as);
COMMIT;
