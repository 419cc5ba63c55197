//! Read survey tables as people save them, clean them, and account for every row.
