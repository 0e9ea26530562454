//! XML events, with the repairs that real files need.
