//! Stands in for the compiler that the published `cuda_builder` depends on, and so keeps its curl,
//! OpenSSL and xz out of the lock file. The feature `rust-cuda` takes a checkout's compiler instead.
