//! Initial values that do not fit their `h:type`.

use harelay_source::Report;

use crate::chart::{Operand, Statechart};
use crate::code;

pub(super) fn report(chart: &Statechart, report: &mut Report) {
    for datum in chart.tree.data() {
        let constant = match &datum.value {
            Operand::Expression(id) => chart[*id].literal(),
            Operand::Constant(data) => Some(data),
            Operand::Undefined | Operand::Unreadable(..) => None,
        };
        if let (Some(declared), Some(constant)) = (&datum.declared, constant)
            && !declared.admits(&constant.value)
        {
            let message = format!(
                "`{}` is declared as {declared}, and its initial value does not fit",
                datum.id
            );
            report.warning(datum.span, code::BAD_TYPE, message);
        }
    }
}
