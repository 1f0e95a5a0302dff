//! Whether a case gives each group of fields as many conditions on a side as it takes, and what the others then get.

use undular_io::case::CaseError;
use undular_solver::{Condition, Field, Function};

use super::characteristics::incoming;
use super::flux::Helper;
use super::groups::{Group, Orders};
use super::law::Law;
use super::{Setting, is_of_high_order};
use crate::coefficients::Remarks;
use crate::functions::value_at;
use crate::system::{SIZES, Side, System, family, inside, meaning, owner};

/// Two conditions say the same if they differ by less than this share of their terms.
const SAME: f64 = 1e-6;
/// A field is at rest on a side if its data stay within this share of its initial range.
const AT_REST: f64 = 1e-3;
/// That range is taken on this many points.
const POINTS: usize = 500;

/// Frees the fields that need no condition, and returns those of them through which a slope has to act.
pub(super) fn settle(
    setting: &Setting<'_>,
    side: &Side,
    laws: &[Law],
    fields: &mut [Field],
    remarks: &mut Remarks,
) -> Result<Vec<Helper>, CaseError> {
    let system = &**setting.system;
    let shown = system.signature().shown_fields();
    let mut count =
        Count { setting, system, side, laws, shown, orders: Orders::across(system, side), fields, remarks };
    for group in count.orders.groups() {
        count.group(&group)?;
    }
    count.warn_of_held_fields();
    Ok(count.helpers())
}

/// Fields go by their places among the shown ones.
struct Count<'a> {
    setting: &'a Setting<'a>,
    system: &'a System,
    side: &'a Side,
    laws: &'a [Law],
    /// Each one's index in the equation.
    shown: Vec<usize>,
    orders: Orders,
    fields: &'a mut [Field],
    remarks: &'a mut Remarks,
}

impl Count<'_> {
    fn group(&mut self, Group { members, order }: &Group) -> Result<(), CaseError> {
        let is_first_order =
            members.iter().all(|&own| self.orders.highest(own) <= 1 && self.evolves_plainly(own));
        let is_high = members.iter().any(|&own| is_of_high_order(self.system, self.shown[own]));
        let need = match (&members[..], *order) {
            (&[only], 1) if is_first_order => {
                self.is_outflow(only).then_some(0).filter(|_| !self.is_given(only))
            }
            (&[only], 1) if !self.evolves(only) => return self.integral(only),
            (&[_], 1..) => None,
            _ if is_high => None,
            _ if is_first_order && *order > 0 => self.incoming(members),
            (_, order) => order.is_multiple_of(2).then_some(order / 2),
        };
        match need {
            Some(need) => self.meet(members, need)?,
            // The solver counts the conditions of high derivatives. But a field without any needs none, and nor does
            // one that is a function of the others' values.
            None => {
                self.check_slopes_act(members)?;
                let needs_none = |&own: &usize| {
                    self.orders.highest(own) == 0
                        || self.is_free_helper(own)
                            && self.system.couplings.highest_order(self.shown[own]) == 0
                };
                for own in Vec::from_iter(members.iter().copied().filter(needs_none)) {
                    self.meet(&[own], 0)?;
                }
            }
        }
        if members.len() > 1 {
            members.iter().for_each(|&own| self.derive_value(own, members));
        }
        Ok(())
    }

    /// Makes the number of conditions on some fields right, or refuses it.
    fn meet(&mut self, members: &[usize], need: usize) -> Result<(), CaseError> {
        let repeated = members.iter().filter(|&&own| self.follow_as_rate(own, members)).count();
        let (given, mut open): (Vec<usize>, Vec<usize>) =
            members.iter().partition(|&&own| self.is_given(own) || self.needs_own(own));
        let is_stated = members.iter().any(|&own| self.is_given(own));
        // Among waves that travel, holding all fields does no harm until one arrives, and that gets a warning.
        let carries_waves = members.len() > 1
            && members.iter().all(|&own| self.evolves(own))
            && members.iter().any(|&own| self.orders.highest(own) == 1);
        let is_exact = members.iter().all(|&own| self.fields[own].exact.is_some());
        if !is_stated && (carries_waves || is_exact) {
            return Ok(());
        }
        let (active, idle): (Vec<usize>, Vec<usize>) = given.iter().partition(|&&own| self.takes_effect(own));
        let mut count: usize = active
            .iter()
            .map(|&own| 1 + usize::from(matches!(self.condition(own), Condition::Clamped { .. })))
            .sum();
        count -= repeated.min(count.saturating_sub(need));
        if count > need && count - need > self.repetitions(&active) && !self.follows_exact(members) {
            return self.surplus(members, &active, need, carries_waves);
        }
        // Those that are differentiated most are the first to be held.
        open.sort_by_key(|&own| {
            (self.orders.of(own, own) >= 2, self.evolves(own), self.orders.highest(own), usize::MAX - own)
        });
        while count < need {
            let leaves_doubt = |&own: &usize| self.is_helper(own) || self.has_slope(own);
            let is_doubtful =
                !carries_waves && (!idle.is_empty() || is_stated && members.iter().any(leaves_doubt));
            match open.pop() {
                Some(own)
                    if !is_doubtful || self.fields[own].exact.is_some() || self.orders.of(own, own) >= 2 =>
                {
                    count += 1
                }
                None if carries_waves => break,
                _ => return Err(self.miscount(members, &active, need, "too few")),
            }
        }
        open.into_iter().for_each(|own| self.set(own, Condition::Free));
        for own in idle {
            if !self.condition(own).slope().is_some_and(|slope| self.is_always(slope, |_, _| 0.0, 0.0)) {
                let warning = format!("{} has no effect, since no flux reads that slope", self.key(own));
                self.remarks.warnings.push(warning);
            }
        }
        Ok(())
    }

    /// A field that needs a condition of its own, has none and is the rate of one that has, gets the rate of that.
    /// Returns whether it did.
    fn follow_as_rate(&mut self, own: usize, members: &[usize]) -> bool {
        let stems =
            members.iter().filter(|&&stem| self.is_given(stem) && self.needs_own(own) && !self.is_given(own));
        let mut conditions = stems.filter_map(|&stem| {
            let rate = self.setting.system.as_rate(self.shown[own], self.shown[stem])?;
            Some(match self.condition(stem) {
                Condition::Dirichlet(value) => Condition::Dirichlet(rate(value)),
                Condition::Neumann(slope) => Condition::Neumann(rate(slope)),
                Condition::Robin { coefficient, slope } => {
                    Condition::Robin { coefficient: coefficient.clone(), slope: rate(slope) }
                }
                _ => return None,
            })
        });
        let Some(condition) = conditions.next() else { return false };
        self.set(own, condition);
        self.fields[own].walls.push(self.side.label);
        true
    }

    /// A slope that acts only in the equation of a helper would be lost if that helper were held.
    fn check_slopes_act(&self, members: &[usize]) -> Result<(), CaseError> {
        for &own in members.iter().filter(|&&own| self.has_slope(own) && !self.needs_own(own)) {
            let is_lost_in = |&&helper: &&usize| {
                self.is_free_helper(helper)
                    && self.orders.of(helper, own) == 2
                    && self.orders.highest(helper) > 0
                    && self.orders.of(own, own) < 2
            };
            if let Some(&helper) = members.iter().find(is_lost_in) {
                let [name, helper] = [own, helper].map(|own| self.name(own));
                let problem = format!(
                    "this slope cannot be imposed while {helper} has no condition; give the values of {name} and \
                     {helper}, or write the equation without {helper}"
                );
                return Err(CaseError::new(self.key(own), problem));
            }
        }
        Ok(())
    }

    /// A case that gives some fields a condition on a side has most likely forgotten the others. Fields that carry waves
    /// get their warning when one arrives.
    fn warn_of_held_fields(&mut self) {
        let all = 0..self.shown.len();
        let is_held = |&own: &usize| {
            let field = &self.fields[own];
            matches!(self.condition(own), Condition::Dirichlet(_))
                && !(field.walls.contains(&self.side.label) || self.is_given(own) || field.exact.is_some())
                && !self.needs_own(own)
                && self.orders.highest(own) >= 2
        };
        let held = Vec::from_iter(all.clone().filter(is_held).map(|own| self.name(own))).join(" and ");
        if !held.is_empty() && all.clone().any(|own| self.is_given(own)) {
            let side = &self.side.name;
            self.remarks.warnings.push(format!(
                "the side '{side}' has too few conditions: it has none on {held}, so the initial values are held there"
            ));
        }
    }

    /// More conditions than a group takes.
    fn surplus(
        &mut self,
        members: &[usize],
        active: &[usize],
        need: usize,
        carries_waves: bool,
    ) -> Result<(), CaseError> {
        let signature = self.system.signature();
        let has_derivative = |own: usize| {
            let orders = (0..signature.fields.len())
                .filter_map(|row| self.system.couplings.full_order(row, self.shown[own]));
            orders.max() > Some(0)
        };
        match members {
            // It is differentiated along the side, so a condition there may well be a solution's own values.
            &[only] if self.evolves(only) && has_derivative(only) => Ok(()),
            _ if carries_waves && active.iter().all(|&own| self.is_at_rest(own)) => {
                active
                    .iter()
                    .for_each(|&own| self.fields[own].walls.retain(|&label| label != self.side.label));
                let note =
                    self.miscount(members, active, need, "too many, which does no harm until a wave arrives");
                self.remarks.notes.push(note.to_string());
                Ok(())
            }
            _ => Err(self.miscount(members, active, need, "too many")),
        }
    }

    fn miscount(&self, members: &[usize], active: &[usize], need: usize, verdict: &str) -> CaseError {
        let names = |fields: &[usize]| Vec::from_iter(fields.iter().map(|&own| self.name(own))).join(" and ");
        let stated = |own: &&usize| self.is_given(**own);
        let culprit = active
            .iter()
            .filter(stated)
            .min_by_key(|&&own| self.orders.highest(own))
            .or(members.iter().find(stated));
        let key = self.key(*culprit.unwrap_or(&members[0]));
        let (side, all) = (&self.side.name, names(members));
        let has = match active {
            [] => "none that acts".into(),
            [_] => format!("one on {}", names(active)),
            _ => format!("one on each of {}", names(active)),
        };
        if let Some(&own) = active.iter().find(|own| !stated(own) && active.len() > need) {
            let name = self.name(own);
            let problem = format!(
                "{all} together take {need} condition(s) on the side '{side}', and one must be on {name}, which has a \
                 mixed derivative; give that in place of this"
            );
            return CaseError::new(key, problem);
        }
        let problem = match (members.len(), need) {
            (1, 0) => format!(
                "is one condition too many: {all} follows from its equation at each point, so it takes none; remove it"
            ),
            _ => format!(
                "{all} together take {need} condition(s) on the side '{side}', which has {has}; that is {verdict}"
            ),
        };
        CaseError::new(key, problem)
    }

    /// A constraint of first order, such as `q_x = u`, is integrated from one end of a line.
    fn integral(&mut self, own: usize) -> Result<(), CaseError> {
        let has_value = |side: &&Side| {
            self.setting.drafts[own].given[side.label]
                .as_ref()
                .is_some_and(|given| given.condition.value().is_some())
        };
        let count = self.setting.sides.iter().filter(has_value).count();
        if self.system.bounds.len() > 1 || self.fields[own].exact.is_some() {
            return Ok(());
        } else if count != 1 {
            let problem = format!(
                "the equation of {} is of first order, so give its value at just one end, and not at {count}",
                self.name(own)
            );
            return Err(CaseError::new(self.key(own), problem));
        } else if !self.is_given(own) {
            self.set(own, Condition::Free);
        }
        Ok(())
    }

    /// Gives a free field the value that a group's equation without derivatives implies. Left free, it would be less
    /// accurate at the side.
    fn derive_value(&mut self, own: usize, members: &[usize]) {
        let (unknown, signature) = (self.shown[own], self.system.signature());
        let rows = members.iter().map(|&member| owner(signature, self.shown[member]));
        let rows = rows.filter(|&row| {
            row != unknown
                && self.system.couplings.highest_order(row) == 0
                && self.system.gives_pointwise(row, unknown)
        });
        let mut values = rows.map(|row| {
            self.setting
                .system
                .solved_for(row, unknown, self.fields[own].initial.clone(), |field| self.value_of(field))
        });
        let is_free = !self.is_given(own) && matches!(self.condition(own), Condition::Free);
        let is_finite = |value: &Function| {
            self.side.moments(self.system.end).all(|(point, _, t)| value_at(value, point, t).is_finite())
        };
        if let Some(value) = is_free.then(|| values.find(is_finite)).flatten() {
            self.set(own, Condition::Dirichlet(value));
            self.fields[own].walls.push(self.side.label);
        }
    }

    /// How many of the conditions only repeat what an equation without derivatives says, as `v = 0` does with `u = 0` and
    /// `u_t = v`. Slopes are taken on trust.
    fn repetitions(&self, active: &[usize]) -> usize {
        let (signature, couplings) = (self.system.signature(), &self.system.couplings);
        let repeats = |row: &usize| {
            let is_read = |own: &usize| {
                family(signature, self.shown[*own])
                    .any(|member| member == *row || couplings.full_order(*row, member).is_some())
            };
            let read: Vec<usize> = (0..self.shown.len()).filter(is_read).collect();
            let trial = self.system.trial(*row, |field| self.value_of(field));
            let holds = |(point, _, t): (&[f64], &[f64], f64)| {
                let (jets, rate) = trial.at(point, t);
                let (residual, _) = self.system.residual(*row, point, t, &jets, &rate);
                residual.value.abs() <= SAME * residual.size
            };
            read.iter().any(|own| active.contains(own))
                && (read.iter().all(|&own| self.has_slope(own))
                    || self.side.moments(self.system.end).all(holds))
        };
        self.shown
            .iter()
            .map(|&field| owner(signature, field))
            .filter(|&row| couplings.highest_order(row) == 0)
            .filter(repeats)
            .count()
    }

    /// The free constraints that a slope on this side acts through.
    fn helpers(&self) -> Vec<Helper> {
        let sloped: Vec<usize> = (0..self.shown.len()).filter(|&own| self.has_slope(own)).collect();
        let helper = |own: usize| {
            let field = self.shown[own];
            match self.system.couplings.highest_order(field) {
                0 if self.system.couplings.is_slope_in_flux(field) => Some(Helper { field, is_slope: false }),
                1 if sloped.iter().any(|&other| self.orders.of(own, other) == 1) => {
                    Some(Helper { field, is_slope: true })
                }
                _ => None,
            }
        };
        let is_free = |&own: &usize| {
            self.is_free_helper(own) && matches!(self.condition(own), Condition::Free) && !sloped.is_empty()
        };
        (0..self.shown.len()).filter(is_free).filter_map(helper).collect()
    }

    /// Whether a field's condition changes anything. One on a slope does only if a flux reads that, or reads a helper which
    /// follows from it.
    fn takes_effect(&self, own: usize) -> bool {
        let couplings = &self.system.couplings;
        let passes_on = |helper: usize| {
            let field = self.shown[helper];
            let order = couplings.full_order(field, self.shown[own]);
            self.is_free_helper(helper)
                && (order == Some(1) || order == Some(0) && couplings.is_slope_in_flux(field))
        };
        !self.has_slope(own)
            || self.condition(own).value().is_some()
            || self.needs_own(own)
            || family(self.system.signature(), self.shown[own])
                .any(|member| couplings.is_slope_in_flux(member))
            || (0..self.shown.len()).any(passes_on)
    }

    /// The number of waves that come in at the start, if that is the same all along the side.
    fn incoming(&self, members: &[usize]) -> Option<usize> {
        let signature = self.system.signature();
        let members: Vec<usize> = members.iter().map(|&own| self.shown[own]).collect();
        let mut counts = self.side.samples.iter().map(|(point, normal)| {
            let value = |field: usize| {
                let own = self
                    .shown
                    .iter()
                    .position(|&own| own == field)
                    .map(|own| (own, self.condition(own).value()));
                own.map_or(0.0, |(own, given)| {
                    value_at(given.unwrap_or(&self.fields[own].initial), point, 0.0)
                })
            };
            incoming(
                self.system,
                &members,
                (point, normal, 0.0),
                &Vec::from_iter((0..signature.fields.len()).map(value)),
            )
        });
        let first = counts.next()??;
        counts.all(|count| count == Some(first)).then_some(first)
    }

    /// Whether a field that is only carried along leaves through the side, whatever the solution.
    fn is_outflow(&self, own: usize) -> bool {
        let count = self.system.signature().fields.len();
        self.side.moments(self.system.end).all(|(point, normal, t)| {
            let inward: Vec<f64> = normal.iter().map(|component| -component).collect();
            SIZES.iter().all(|&size| {
                incoming(self.system, &[self.shown[own]], (point, &inward, t), &vec![size; count]) == Some(1)
            })
        })
    }

    fn follows_exact(&self, members: &[usize]) -> bool {
        members.iter().all(|&own| {
            let Some(exact) = &self.fields[own].exact else { return false };
            self.condition(own).value().is_none_or(|value| {
                self.is_always(value, |point, t| value_at(exact, point, t), AT_REST * self.range(own))
            })
        })
    }

    fn is_at_rest(&self, own: usize) -> bool {
        let initial = |point: &[f64], _| value_at(&self.fields[own].initial, point, 0.0);
        match self.condition(own) {
            Condition::Dirichlet(value) => self.is_always(value, initial, AT_REST * self.range(own)),
            Condition::Neumann(slope) => self.is_always(slope, |_, _| 0.0, 0.0),
            _ => false,
        }
    }

    fn is_always(&self, data: &Function, expected: impl Fn(&[f64], f64) -> f64, within: f64) -> bool {
        self.side.moments(self.system.end).all(|(point, _, t)| {
            let expected = expected(point, t);
            (value_at(data, point, t) - expected).abs() <= within + SAME * expected.abs()
        })
    }

    /// Of a field's initial values.
    fn range(&self, own: usize) -> f64 {
        let places = inside(&self.setting.region.domain, POINTS);
        let values = places.iter().map(|(point, _)| value_at(&self.fields[own].initial, point, 0.0));
        values.clone().fold(f64::MIN, f64::max) - values.fold(f64::MAX, f64::min)
    }

    fn condition(&self, own: usize) -> &Condition {
        &self.fields[own].boundary[self.side.label]
    }

    fn set(&mut self, own: usize, condition: Condition) {
        self.fields[own].boundary[self.side.label] = condition;
    }

    /// The prescribed value of a field, by its index in the equation.
    fn value_of(&self, field: usize) -> Option<Function> {
        self.condition(self.shown.iter().position(|&own| own == field)?).value().cloned()
    }

    fn name(&self, own: usize) -> &str {
        &self.system.signature().fields[self.shown[own]]
    }

    fn key(&self, own: usize) -> String {
        let given = self.setting.drafts[own].given[self.side.label].as_ref();
        given.map_or_else(
            || format!("boundary.{}.{}", self.side.name, self.name(own)),
            |given| given.key.clone(),
        )
    }

    fn is_given(&self, own: usize) -> bool {
        self.setting.drafts[own].given[self.side.label].is_some()
    }

    fn has_slope(&self, own: usize) -> bool {
        self.condition(own).slope().is_some() || self.laws.iter().any(|law| law.field == self.shown[own])
    }

    /// A field with a mixed derivative cannot take its condition through another.
    fn needs_own(&self, own: usize) -> bool {
        family(self.system.signature(), self.shown[own]).any(|member| self.system.couplings.has_mu[member])
    }

    fn evolves(&self, own: usize) -> bool {
        self.shown[own] < self.system.signature().evolving_fields()
    }

    /// Whether it evolves by its own equation, and not by a further field for its rate.
    fn evolves_plainly(&self, own: usize) -> bool {
        let signature = self.system.signature();
        self.evolves(own) && meaning(signature, owner(signature, self.shown[own])).time == 0
    }

    /// Whether it is a constraint that its own equation gives without an integration.
    fn is_helper(&self, own: usize) -> bool {
        !self.evolves(own) && self.orders.of(own, own) == 0
    }

    fn is_free_helper(&self, own: usize) -> bool {
        self.is_helper(own)
            && !self.is_given(own)
            && self.system.gives_pointwise(self.shown[own], self.shown[own])
    }
}
