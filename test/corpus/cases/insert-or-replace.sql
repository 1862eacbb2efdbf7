CREATE TABLE plain (k INT PRIMARY KEY, n INT, note STRING);
INSERT INTO plain VALUES (1, 1, 'old');
INSERT OR REPLACE INTO plain (k, n) VALUES (1, 5), (2, 2);
FROM plain ORDER BY k;
--> 1 | 5 | NULL
--> 2 | 2 | NULL

-- Where a plain INSERT would merge, the stated row is stored, or the statement is refused.
CREATE TABLE sums (k INT PRIMARY KEY, n INT) WITH ('merge-engine' = 'aggregation', 'fields.n.aggregate-function' = 'sum');
INSERT OR REPLACE INTO sums VALUES (1, 1), (2, 2), (2, 3);
INSERT OR REPLACE INTO sums VALUES (1, 5);
--! not_supported exactly
FROM sums ORDER BY k;
--> 1 | 1
--> 2 | 3
CREATE TABLE firsts (k INT PRIMARY KEY, n INT) WITH ('merge-engine' = 'first-row');
INSERT INTO firsts VALUES (1, 1);
INSERT OR REPLACE INTO firsts VALUES (1, 5);
--! not_supported
CREATE TABLE versions (k INT PRIMARY KEY, n INT) WITH ('sequence.field' = 'n');
INSERT INTO versions VALUES (1, 7);
INSERT OR REPLACE INTO versions VALUES (1, 9);
INSERT OR REPLACE INTO versions VALUES (1, 5);
FROM versions;
--> 1 | 5
INSERT OR REPLACE INTO plain VALUES (1, 1, 'x') ON CONFLICT DO NOTHING;
--! invalid_statement only one of
