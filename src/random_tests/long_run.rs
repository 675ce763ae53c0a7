//! The long run, which gives very many programs a share of the checks each.
