"""From raw files to identified and quantified ions."""
