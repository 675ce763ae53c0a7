//! A log as one self-contained HTML page.
