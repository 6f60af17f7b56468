package rdme

import (
	"fmt"
	"slices"

	"pnsm/internal/base/human"
	"pnsm/internal/base/network"
	"pnsm/rdme/internal/model"
)

const (
	// safeStep is the seconds that are usual for spikes, however fast some transition is.
	safeStep = 25e-6
	// mostTransitions is how many a channel may make in a step, all at one frozen potential.
	mostTransitions = 2
	// Below coldest K a temperature is likely meant in degrees Celsius, and above hottest in K.
	coldest, hottest = 150, 423
	// freezing is 0 °C in K.
	freezing = 273.15
)

// doubtVoltage returns the warnings about a model's temperatures and its step.
func (c *compiler) doubtVoltage() (warnings []string) {
	for _, k := range c.conductor.currents {
		if k.Kind != model.GHK {
			continue
		}
		kelvins, _ := c.parameters.value(k.Temperature, c.parameters.initial) // the rehearsal has passed
		w := fmt.Sprintf("%s: the temperature is %g K, far below freezing; write \"%[2]g degC\" if that is meant", k.Temperature.At, kelvins)
		if kelvins > hottest {
			w = fmt.Sprintf("%s: the temperature is %.5g degC, far above boiling; write \"%.5[2]g K\" if that is meant", k.Temperature.At, kelvins-freezing)
		}
		if (kelvins < coldest || kelvins > hottest) && !slices.Contains(warnings, w) {
			warnings = append(warnings, w)
		}
	}
	if w := c.doubtStep(); w != "" {
		warnings = append(warnings, fmt.Sprintf("%s: the step is %s ms, %s; shorten it, or leave it out so that pnsm chooses",
			c.model.Voltage.Step.At, human.Digits(c.net.Conductor.Step*1e3, 3), w))
	}
	return warnings
}

// doubtStep says what a model's own step is too long for, as things stand at the start.
func (c *compiler) doubtStep() string {
	net := c.net.Conductor
	if net == nil || net.Held || net.Step == 0 {
		return ""
	}
	state, k, err := c.net.BeginExpected()
	if err != nil {
		return "" // it is the run's to report
	}
	var capacitance, conductance float64
	for site, v := range net.Membrane {
		capacitance += net.Capacitance[site]
		for _, o := range k.Circuit.Ohmic {
			open := 1.0
			if o.Channel != network.Leak {
				open = state.Amount(int(v)*len(c.net.Species) + o.Channel)
			}
			conductance += float64(open * o.Conductance[site])
		}
	}
	if constant := capacitance / conductance; net.Step > constant {
		return fmt.Sprintf("longer than the membrane's time constant of %s ms", human.Digits(constant*1e3, 3))
	}
	for i, r := range k.Reactions {
		if net.Step <= safeStep || c.reactions[i].source.Carrier || !slices.Contains(k.Live, r.Column) || len(r.Reactants) != 1 || r.Reactants[0].Count != 1 {
			continue
		}
		if rate := r.Rate * slices.Max(k.Columns[r.Column]); rate*net.Step > mostTransitions {
			return fmt.Sprintf("but %q takes %s ms at the initial potential, and its rate is frozen within a step", r.Name, human.Digits(1e3/rate, 3))
		}
	}
	return ""
}
