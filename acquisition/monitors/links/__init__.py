"""One kind of connection to a module. Each runs on a thread of its own, and never touches the database."""
