//! The operators of TLA+ itself that need nothing but their operands' values.

use tlars_value::Form;

use super::Native;
use crate::runtime::Machine;

pub(crate) static UNION: Native = Native::binary("\\cup", Machine::union);
pub(crate) static INTERSECTION: Native = Native::binary("\\cap", Machine::intersection);
pub(crate) static DIFFERENCE: Native = Native::binary("\\", Machine::difference);
pub(crate) static BIG_UNION: Native = Native::unary("UNION", Machine::big_union);
pub(crate) static PRODUCT: Native = Native::unary("\\X", Machine::product).cheap();
pub(crate) static DOMAIN: Native = Native::unary("DOMAIN", Machine::domain).cheap();
pub(crate) static POWER_SET: Native =
    Native::unary("SUBSET", |machine, set| machine.lazy_set(Form::PowerSet, &[set])).cheap();
pub(crate) static FUNCTION_SET: Native = Native::binary("->", |machine, domain, range| {
    machine.lazy_set(Form::FunctionSet, &[domain, range])
})
.cheap();
pub(crate) static STRINGS: Native =
    Native::general("STRING", |machine, _, _| machine.lazy_set(Form::Strings, &[]));
