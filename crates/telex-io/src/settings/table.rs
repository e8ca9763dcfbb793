//! How a group of settings is changed by name.

pub(super) type Wrong = Box<dyn std::error::Error + Send + Sync>;

pub(super) type Setter<T> = fn(&mut T, &str) -> Result<(), Wrong>;
