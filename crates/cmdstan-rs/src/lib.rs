//! Find CmdStan, build Stan programs, run their chains and read their output.
