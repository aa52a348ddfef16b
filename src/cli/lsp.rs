//! `harelay lsp`.

use harelay_editing::lsp::{Ending, serve};

use super::Status;
use super::terminal::remark;

pub(super) fn lsp() -> Status {
    match serve(std::io::stdin(), std::io::stdout().lock()) {
        Ok(Ending::Orderly) => Status::Success,
        Ok(Ending::Abrupt) => Status::Failure,
        Err(error) => {
            remark(format_args!("error: cannot answer the editor: {error}"));
            Status::Failure
        }
    }
}
