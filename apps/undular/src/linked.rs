//! The equations that are built in. The linker keeps a plugin only if something names its crate.

use undular_boussinesq as _;
use undular_buckley_leverett as _;
use undular_custom as _;
use undular_green_naghdi as _;
use undular_mrlw as _;
use undular_peregrine as _;
use undular_rlw as _;
use undular_rosenau as _;
use undular_sobolev as _;
