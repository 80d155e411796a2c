//! The measures of how much a component matters.

/// With Q the unavailability of a block diagram, and c one of its components.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Importance {
    /// Q(c down) - Q(c up): the chance that the system stands or falls with c.
    Birnbaum,
    /// That times c's unavailability, over Q: the share of the system's down time that repairing c would end.
    Criticality,
    /// Q(c down) / Q.
    RiskAchievement,
    /// Q / Q(c up).
    RiskReduction,
    /// The chance that some minimal cut set with c in it is down, over Q.
    FussellVesely,
}

impl Importance {
    /// The four measures that one pass gives for every component.
    pub const ALL: [Self; 4] = [Self::Birnbaum, Self::Criticality, Self::RiskAchievement, Self::RiskReduction];

    /// The name in a model file or on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Birnbaum => "birnbaum",
            Self::Criticality => "criticality",
            Self::RiskAchievement => "risk_achievement",
            Self::RiskReduction => "risk_reduction",
            Self::FussellVesely => "fussell_vesely",
        }
    }

    /// The measure of one component, as it is written.
    pub fn label(self, component: &str) -> String {
        self.label_with(component, "")
    }

    /// The same in the long run.
    pub fn steady_label(self, component: &str) -> String {
        self.label_with(component, ", steady = true")
    }

    fn label_with(self, component: &str, more: &str) -> String {
        let is_word = component.starts_with(|c: char| c.is_ascii_alphabetic())
            && component.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        let quote = match component {
            _ if is_word => "",
            _ if component.contains('\'') => "\"",
            _ => "'",
        };
        format!("{}({quote}{component}{quote}{more})", self.name())
    }
}
