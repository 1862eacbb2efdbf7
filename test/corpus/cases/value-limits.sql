-- Only the word for it makes an infinity.
CREATE TABLE t (k INT PRIMARY KEY, f FLOAT, d DOUBLE, a ARRAY<DOUBLE>);
INSERT INTO t (k, f) VALUES (1, '3.4e39');
--! value_out_of_range
INSERT INTO t (k, d) VALUES (1, '1e999'), (2, 1);
--! value_out_of_range
INSERT INTO t (k, d) VALUES (1, -1e999);
--! value_out_of_range
INSERT INTO t (k, a) SELECT 1, ['inf', '1e' || '999'];
--! value_out_of_range
INSERT INTO t (k, f, d) VALUES (1, 'inf', '-Infinity');
UPDATE t SET f = '1e39';
--! value_out_of_range
SELECT isinf(f), isinf(d) FROM t;
--> true | true

-- Nanoseconds are cut, before 1970 too.
CREATE TABLE fine (at TIMESTAMP(9));
INSERT INTO fine VALUES ('1969-12-31 23:59:59.9999999');
CREATE TABLE coarse (at TIMESTAMP, day DATE, list ARRAY<TIMESTAMP>);
INSERT INTO coarse SELECT f.at, f.at, [f.at] FROM fine f;
SELECT c.at, day, list[1] FROM coarse c;
--> 1969-12-31 23:59:59.999999 | 1969-12-31 | 1969-12-31 23:59:59.999999
