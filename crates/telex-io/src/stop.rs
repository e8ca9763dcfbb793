//! An owner's wish to stop, which can be waited for any number of times.

use std::pin::Pin;

pub(crate) enum Stop<'a> {
    Awaited(Pin<Box<dyn Future<Output = ()> + Send + 'a>>),
    Come,
}

impl<'a> Stop<'a> {
    pub(crate) fn new(stop: impl Future<Output = ()> + Send + 'a) -> Self {
        Self::Awaited(Box::pin(stop))
    }

    pub(crate) const fn has_come(&self) -> bool {
        matches!(self, Self::Come)
    }

    /// It is cancel-safe.
    pub(crate) async fn comes(&mut self) {
        if let Self::Awaited(stop) = self {
            stop.await;
            *self = Self::Come;
        }
    }

    /// The result of `work`, unless the stop comes first.
    pub(crate) async fn unless<T>(&mut self, work: impl Future<Output = T>) -> Option<T> {
        tokio::select! {
            biased;
            () = self.comes() => None,
            result = work => Some(result),
        }
    }
}
