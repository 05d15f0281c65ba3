"""Limited proteolysis: tables in, tables out."""
