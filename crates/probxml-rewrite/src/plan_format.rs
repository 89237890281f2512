//! The serialised form of a plan. Queries are text, and what is read back is validated.

use probxml_xpath::Query;
use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{Member, Navigation, Plan, PlanError};

const VERSION: u32 = 1;

/// Unknown fields are refused: to skip a misspelt `divisor` would give wrong numbers.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredPlan {
    #[serde(deserialize_with = "known_version")]
    version: u32,
    formula: Option<Vec<StoredMember>>,
    provenance: Option<Vec<usize>>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredMember {
    view: usize,
    exponent: (i64, u32),
    compensation: Option<String>,
    lower_matches: Option<String>,
    divisor: Option<String>,
}

fn known_version<'de, D: Deserializer<'de>>(deserializer: D) -> Result<u32, D::Error> {
    match u32::deserialize(deserializer)? {
        VERSION => Ok(VERSION),
        other => Err(D::Error::custom(format!(
            "the plan has format version {other}, and this release reads version {VERSION}"
        ))),
    }
}

impl StoredMember {
    fn new(member: &Member) -> Self {
        let navigation = member.navigation();
        StoredMember {
            view: member.view(),
            exponent: member.exponent(),
            compensation: navigation.map(Navigation::compensation).map(Query::to_string),
            lower_matches: navigation.and_then(Navigation::lower_matches).map(Query::to_string),
            divisor: navigation.and_then(Navigation::divisor).map(Query::to_string),
        }
    }

    fn read(self) -> Result<Member, PlanError> {
        let parse = |text: Option<String>| {
            let parse = |text: String| {
                Query::parse(&text).map_err(|e| PlanError::Malformed(format!("`{text}`: {e}")))
            };
            text.map(parse).transpose()
        };
        let member = Member::new(self.view).with_exponent(self.exponent.0, self.exponent.1)?;
        match (parse(self.compensation)?, parse(self.lower_matches)?, parse(self.divisor)?) {
            (Some(compensation), lower_matches, divisor) => {
                Ok(member.with_navigation(Navigation { compensation, lower_matches, divisor }))
            }
            (None, None, None) => Ok(member),
            (None, ..) => {
                Err(PlanError::Malformed("a divisor or lower matches need a compensation".into()))
            }
        }
    }
}

impl StoredPlan {
    fn read(self) -> Result<Plan, PlanError> {
        let plan = match (self.formula, self.provenance) {
            (Some(members), None) => Plan::Formula(
                members.into_iter().map(StoredMember::read).collect::<Result<_, _>>()?,
            ),
            (None, Some(views)) => Plan::Provenance(views),
            _ => {
                return Err(PlanError::Malformed("it needs `formula` or else `provenance`".into()));
            }
        };
        plan.validate().map(|()| plan)
    }
}

impl Serialize for Plan {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (formula, provenance) = match self {
            Plan::Formula(members) => (Some(members.iter().map(StoredMember::new).collect()), None),
            Plan::Provenance(views) => (None, Some(views.clone())),
        };
        StoredPlan { version: VERSION, formula, provenance }.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Plan {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        StoredPlan::deserialize(deserializer)?.read().map_err(D::Error::custom)
    }
}
