//! Fields that stand for a derivative of another, and say so by their names.

use crate::Signature;

/// The letters of the axes, in their order.
const AXES: [char; 3] = ['x', 'y', 'z'];
/// In front of a name, this applies the Laplacian.
const LAPLACIAN: &str = "lap_";

/// A derivative of a field, as a name such as `u_t`, `u_xxt` or `lap_u` states it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Derivative {
    /// The index of the field.
    pub field: usize,
    /// How often it is differentiated by the time.
    pub time: usize,
    /// How often the Laplacian is applied.
    pub laplacians: usize,
    /// How often it is differentiated along each axis, apart from that.
    pub space: [usize; 3],
}

impl Derivative {
    /// The field itself.
    pub fn of(field: usize) -> Self {
        Self { field, ..Self::default() }
    }

    /// The derivative of one of the `fields` that a name states, in `dim` dimensions. The letters may have any order.
    pub fn parse(name: &str, fields: &[String], dim: usize) -> Option<Self> {
        let bare = name.trim_start_matches(LAPLACIAN);
        let laplacians = (name.len() - bare.len()) / LAPLACIAN.len();
        fields.iter().enumerate().find_map(|(field, stem)| {
            let mut derivative = Self { laplacians, ..Self::of(field) };
            let letters = match bare.strip_prefix(stem.as_str())? {
                "" => "",
                suffix => suffix.strip_prefix('_').filter(|letters| !letters.is_empty())?,
            };
            for letter in letters.chars() {
                match AXES.iter().take(dim).position(|&axis| axis == letter) {
                    Some(axis) => derivative.space[axis] += 1,
                    None if letter == 't' => derivative.time += 1,
                    None => return None,
                }
            }
            (derivative != Self::of(field)).then_some(derivative)
        })
    }

    /// Its name, with the letters in the order x, y, z, t.
    pub fn name(&self, fields: &[String]) -> String {
        let counts = AXES.into_iter().zip(self.space).chain([('t', self.time)]);
        let letters: String = counts.flat_map(|(letter, count)| std::iter::repeat_n(letter, count)).collect();
        let joint = if letters.is_empty() { "" } else { "_" };
        format!("{}{}{joint}{letters}", LAPLACIAN.repeat(self.laplacians), fields[self.field])
    }

    /// Its order in space.
    pub fn order(&self) -> usize {
        2 * self.laplacians + self.space.iter().sum::<usize>()
    }
}

impl Signature {
    /// How many of the first fields have a time derivative. The rest are [constraints](crate::Structure::constraints).
    pub fn evolving_fields(&self) -> usize {
        self.fields.len().saturating_sub(self.structure.constraints)
    }

    /// The derivative that a field stands for, if it only serves to lower the equation's order. Results leave
    /// such a field out, and its data follow from those of the field that it is a derivative of.
    pub fn stands_for(&self, field: usize) -> Option<Derivative> {
        // The first field of which this is a derivative is the user's own, since the others come after it.
        let derivative = Derivative::parse(&self.fields[field], &self.fields[..field], self.dim)?;
        let is_rate = derivative == Derivative { time: 1, ..Derivative::of(derivative.field) };
        (field >= self.evolving_fields() || is_rate && self.structure.second_order).then_some(derivative)
    }

    /// Whether every constraint, if there is any, stands for a derivative in time alone. They then only invert what
    /// multiplies the rates, so their matrix needs no pivoting, and they make nothing stiff.
    pub fn constraints_are_rates(&self) -> bool {
        (self.evolving_fields()..self.fields.len())
            .all(|field| self.stands_for(field).is_some_and(|derivative| derivative.order() == 0))
    }

    /// Whether every constraint stands for a derivative in time alone or in space alone. As a step gets shorter, Newton's
    /// matrix then tends to one with only mass and energy matrices on its diagonal, on which an iteration converges.
    pub fn constraints_are_unmixed(&self) -> bool {
        (self.evolving_fields()..self.fields.len()).all(|field| {
            self.stands_for(field).is_some_and(|derivative| derivative.order().min(derivative.time) == 0)
        })
    }

    /// The fields that a problem gives data for and that results show: all that stand for no derivative.
    pub fn shown_fields(&self) -> Vec<usize> {
        (0..self.fields.len()).filter(|&field| self.stands_for(field).is_none()).collect()
    }

    /// Their names.
    pub fn shown_names(&self) -> Vec<String> {
        self.shown_fields().into_iter().map(|field| self.fields[field].clone()).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Structure;

    fn names(list: &[&str]) -> Vec<String> {
        list.iter().map(|&name| name.into()).collect()
    }

    #[test]
    fn names_are_read_in_any_order_and_written_in_one() {
        let fields = names(&["u", "u_1"]);
        let tidy =
            |name, dim| Derivative::parse(name, &fields, dim).map(|derivative| derivative.name(&fields));
        assert_eq!(tidy("u_txyx", 2).as_deref(), Some("u_xxyt"));
        assert_eq!(tidy("lap_lap_u_1_t", 2).as_deref(), Some("lap_lap_u_1_t"));
        assert_eq!(["u", "u_", "u_y", "w_x", "ux", "lap_"].map(|name| tidy(name, 1)), [const { None }; 6]);
    }

    #[test]
    fn a_name_hides_a_field_only_where_the_equation_asks() {
        let shown = |constraints, second_order| {
            let structure = Structure { constraints, second_order, ..Structure::default() };
            let fields = names(&["u", "u_t", "phi", "u_xx"]);
            Signature { name: String::new(), dim: 1, fields, invariants: Vec::new(), structure }
                .shown_fields()
        };
        assert_eq!(shown(0, false), [0, 1, 2, 3]);
        assert_eq!(shown(2, false), [0, 1, 2]);
        assert_eq!(shown(2, true), [0, 2]);
    }
}
