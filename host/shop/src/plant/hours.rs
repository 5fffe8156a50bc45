//! When the machines work. A machine's own clock counts only that time.

/// From one time to another.
pub type Shift = (f64, f64);

/// Each machine's shifts up to the `horizon`. The last `period` of that repeats for ever.
#[derive(Clone, Debug)]
pub struct Hours {
    pub horizon: f64,
    pub period: f64,
    pub machines: Vec<Clock>,
}

#[derive(Clone, Debug)]
pub struct Clock {
    /// When each shift opens. The first opens at 0, and may be empty.
    pub opens: Vec<f64>,
    /// What the clock shows then, and after the last.
    pub readings: Vec<f64>,
}

impl Clock {
    /// The shifts may overlap, and reach past both ends.
    pub fn new(mut shifts: Vec<Shift>, horizon: f64) -> Self {
        shifts.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut own, mut closed) = (Self { opens: vec![0.0], readings: vec![0.0; 2] }, 0.0);
        for (from, to) in shifts {
            let (from, to, last) = (from.max(closed), to.min(horizon), own.opens.len());
            if from < to {
                if from > closed {
                    own.opens.push(from);
                    own.readings.push(own.readings[last]);
                }
                own.readings[own.opens.len()] += to - from;
                closed = to;
            }
        }
        own
    }

    fn reading(&self, time: f64) -> f64 {
        let shift = self.opens.partition_point(|&open| open <= time).max(1) - 1;
        (self.readings[shift] + (time - self.opens[shift]).max(0.0)).min(self.readings[shift + 1])
    }

    fn listed(&self) -> f64 {
        self.readings[self.opens.len()]
    }

    fn shifts(&self) -> impl Iterator<Item = Shift> + Clone {
        let spans = self.opens.iter().zip(self.readings.windows(2));
        spans.map(|(&open, reading)| (open, open + reading[1] - reading[0]))
    }
}

impl Hours {
    pub fn times(&self) -> impl Iterator<Item = f64> + Clone {
        let own = self.machines.iter().flat_map(|clock| clock.opens.iter().chain(&clock.readings));
        own.copied().chain([self.horizon, self.period])
    }

    pub fn map(&self, change: impl Fn(f64) -> f64) -> Self {
        let horizon = change(self.horizon);
        let clock = |own: &Clock| {
            Clock::new(own.shifts().map(|(from, to)| (change(from), change(to))).collect(), horizon)
        };
        Self {
            horizon,
            period: change(self.period),
            machines: self.machines.iter().map(clock).collect(),
        }
    }

    /// A machine's work in each period.
    pub fn periodic(&self, machine: usize) -> f64 {
        self.machines[machine].listed() - self.machines[machine].reading(self.horizon - self.period)
    }

    /// What a machine's clock shows at a time.
    pub fn reading(&self, machine: usize, time: f64) -> f64 {
        let periods = (((time - self.horizon) / self.period).floor() + 1.0).max(0.0);
        let listed = self.machines[machine].reading(time - periods * self.period);
        if periods > 0.0 { listed + periods * self.periodic(machine) } else { listed }
    }

    /// The first time at which it shows a reading, or for work that `starts` then, the last.
    pub fn time(&self, machine: usize, reading: f64, starts: bool) -> f64 {
        let clock = &self.machines[machine];
        let (periodic, past) = (self.periodic(machine), reading - clock.listed());
        let periods =
            if starts { (past / periodic).floor() + 1.0 } else { (past / periodic).ceil() };
        let (reading, shifts) = (reading - periods.max(0.0) * periodic, clock.opens.len());
        let has_opened = |&own: &f64| own < reading || starts && own == reading;
        let shift = clock.readings[..shifts].partition_point(has_opened).max(1) - 1;
        clock.opens[shift] + (reading - clock.readings[shift]) + periods.max(0.0) * self.period
    }

    /// A machine's shifts, for ever.
    pub fn shifts(&self, machine: usize) -> impl Iterator<Item = Shift> {
        let (listed, repeats_from) = (self.machines[machine].shifts(), self.horizon - self.period);
        let repeated = listed.clone().filter(move |shift| shift.1 > repeats_from);
        listed.chain((1..).flat_map(move |periods| {
            let later = f64::from(periods) * self.period;
            repeated.clone().map(move |(from, to)| (from.max(repeats_from) + later, to + later))
        }))
    }
}
