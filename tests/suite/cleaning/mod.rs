//! Rules, dates as people write them, clusters and duplicates.
