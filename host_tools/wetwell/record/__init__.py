"""The monitor's database: what is stored of the stations, its queries and its totals."""
