"""The two ways to tell the tours kernel what a visit is worth: by stock levels, and by covers."""
