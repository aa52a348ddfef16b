//! Tests of decoding, diagnostics, file systems and XML.

mod diagnostics;
mod files;
mod spans;
mod xml;
