"""Read any table that people save or agencies export, in seven stages.

Each stage settles one question, or refuses with the place and the cure.

1. `files`: bytes to rows of cells
2. `table`: the header and the rows of data
3. `times`: the time of each row
4. `detectors`: the rows and the column behind each wanted name
5. `intervals`: equal intervals, in the scenario's window
6. `values`: the numbers, with short gaps filled
7. `units`: to veh/h

Stages 2 to 5 infer the layout from the file. With `demand.plain`, the fixed rules of `plain` apply instead.
"""
