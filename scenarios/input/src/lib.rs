//! Reads text and tables the way people save them.
