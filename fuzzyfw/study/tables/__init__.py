"""Reading a study's tables, on the principle that what is not understood may not be harmless.

`reader` goes through the files. `layout` finds the tables on a sheet, and `kinds` names each.
Settings, scales, experts and models' sheets are read through `plain`, and joined by `merging`.
`legends` brings the notes that explain a column's numbers to the header of a model's sheet.
`sheet` reads a table of inputs in these steps:

    marks          leaves out what is struck through
    headers        makes one record of each header, with the words of `vocabulary`
    columns        corrects the records by the cells and by the other columns
    expert_columns tells experts from conclusions, earlier rounds and other ratings
    stated_units   adds the units that titles, notes and comments state
    unread         judges the columns that are left over
    records        reads each row's cells, in the units that `scaling` finds
    forms          makes an input of them, and `pooling` joins the rows of one name

Each step enters what it did in the table's `ledger`, which `wording` puts into words.
"""
