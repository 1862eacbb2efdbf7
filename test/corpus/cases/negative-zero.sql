-- A value keeps the sign of its zero wherever one row is picked of several for a key.
CREATE TABLE readings (k INT, p INT, v DOUBLE, PRIMARY KEY (k) NOT ENFORCED) WITH ('bucket' = '1');
INSERT INTO readings VALUES (1, 1, 5), (1, 1, '-0.0'::DOUBLE);
INSERT INTO readings VALUES (2, 1, '-0.0'::DOUBLE), (2, 1, 5) ON CONFLICT DO NOTHING;
CALL sys.compact('default.readings');
SELECT k, TRY_CAST(v AS VARCHAR) FROM readings;
--> 1 | -0.0
--> 2 | -0.0

CREATE TABLE moving (k INT, p INT, v DOUBLE, PRIMARY KEY (k) NOT ENFORCED) PARTITIONED BY (p);
INSERT INTO moving VALUES (1, 1, 5), (1, 2, '-0.0'::DOUBLE);
SELECT k, p, TRY_CAST(v AS VARCHAR) FROM moving;
--> 1 | 2 | -0.0
