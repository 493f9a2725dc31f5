"""Counts with SedonaDB: sedona_join.py QUERY [SETTING=VALUE]...

The query reads the views p and q, of points.parquet and queries.parquet, and its rows go to
theirs.parquet.
"""

import sys

import sedonadb

database = sedonadb.connect()
for setting in sys.argv[2:]:
    name, value = setting.split("=")
    database.sql(f"SET sedona.spatial_join.{name} = '{value}'").execute()
database.read_parquet("points.parquet").to_view("p")
database.read_parquet("queries.parquet").to_view("q")
database.sql(sys.argv[1]).to_parquet("theirs.parquet")
