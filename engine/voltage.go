package engine

import (
	"math"
	"slices"

	"pnsm/engine/internal/method"
	"pnsm/engine/internal/potential"
	"pnsm/internal/base/network"
)

// excitation joins a stepped membrane potential to a simulation. Each of its steps ends a
// horizon, and so does each timed change end one of its steps.
type excitation struct {
	*potential.Membrane
	// amounts is where the method puts those that the Membrane needs.
	amounts []float64
	// resumes says that the present step is a snapshot's, and is under way.
	resumes bool
}

// excite makes the excitation, if the model needs one and it is not there yet.
func (s *Simulation) excite() error {
	net := s.run.Net
	if !net.Stepped() || s.excitation != nil {
		return nil
	}
	k, err := net.Script.Kinetics(&s.run.State)
	if err != nil {
		return err
	}
	m := potential.New(net, k)
	s.excitation = &excitation{Membrane: m, amounts: make([]float64, len(net.Conductor.Sites)*len(m.Species))}
	return nil
}

// resetPotential goes back to the initial potential, once the script has started.
func (s *Simulation) resetPotential() error {
	if err := s.excite(); err != nil || s.excitation == nil {
		return err
	}
	s.excitation.Reset(s.Time())
	s.excitation.resumes = false
	return nil
}

// readPotential takes a snapshot's potential, if the model steps one, and returns the rest.
func (s *Simulation) readPotential(b []byte) ([]byte, error) {
	if err := s.excite(); err != nil || s.excitation == nil {
		return b, err
	}
	s.excitation.resumes = true
	rest, err := s.excitation.Restore(b, s.Time())
	if err != nil {
		return nil, badSnapshot(err.Error())
	}
	return rest, nil
}

// kinetics returns the rates to give the method, at the start or after a change. Where the
// potential is stepped they are the simulation's own, and a step begins.
func (s *Simulation) kinetics() (*network.Kinetics, error) {
	script, state, e := s.run.Net.Script, &s.run.State, s.excitation
	k, err := script.Kinetics(state)
	if err != nil || e == nil {
		return k, err
	}
	k = e.Adopt(k)
	if e.resumes {
		return k, e.Tune()
	}
	return k, e.Begin(script.Due(state), true)
}

// recount shows the potential the amounts that the method has been started or changed with.
func (s *Simulation) recount() {
	if e := s.excitation; e != nil && !e.resumes {
		e.Count(s.gather())
	}
}

func (s *Simulation) gather() []float64 {
	e := s.excitation
	s.method.(method.Excitable).Gather(s.run.Net.Conductor.Membrane, e.Species, e.amounts)
	return e.amounts
}

// finishStep brings the potential up to the simulation's time.
func (s *Simulation) finishStep() error {
	s.excitation.resumes = false
	return s.excitation.Finish(s.Time(), s.gather())
}

// stepPotential ends a step and begins the next, unless a timed change is about to.
func (s *Simulation) stepPotential() error {
	if err := s.finishStep(); err != nil {
		return err
	}
	e, due := s.excitation, s.run.Net.Script.Due(&s.run.State)
	if due == s.Time() {
		return nil
	}
	if err := e.Begin(due, false); err != nil || !e.Live() {
		return err
	}
	return s.method.(method.Excitable).Retune(s.run.Net.Conductor.Membrane)
}

// potential returns each node's mV at the simulation's time, given the script's rates.
func (s *Simulation) potential(k *network.Kinetics) []float64 {
	switch e := s.excitation; {
	case e == nil:
		return s.run.Net.Potential(k, s.Time())
	case s.failed != nil:
		return e.Potential()
	default:
		return e.At(s.Time(), s.gather())
	}
}

// Voltage returns the membrane potential of each voxel in mV, in the mesh file's order.
// It is NaN outside the conductor, and nil if the model has no [voltage]. The slice is
// valid until the next Advance, and must not be changed.
func (s *Simulation) Voltage() []float64 {
	net := s.run.Net
	if net.Conductor == nil {
		return nil
	}
	if s.voltage == nil {
		s.voltage = slices.Repeat([]float64{math.NaN()}, net.Voxels())
	}
	// Values that give no rates stop the run, and a held potential then stays as last seen.
	if k, err := net.Script.Kinetics(&s.run.State); err == nil || s.excitation != nil {
		for node, mV := range s.potential(k) {
			s.voltage[net.Conductor.Voxels[node]] = mV
		}
	}
	return s.voltage
}
