package network

import "fmt"

// DelayIn names a delay among some rates, for a method that takes none, or returns "".
func (n *Network) DelayIn(k *Kinetics) string {
	for i := range k.Reactions {
		if r := &k.Reactions[i]; r.Delay > 0 {
			return fmt.Sprintf("the reaction %q has a delay", r.Name)
		}
	}
	for s, d := range k.Diffusion {
		if d.Operator != nil && d.Operator.Delay != nil {
			return fmt.Sprintf("the jumps of %s have a delay", n.Species[s])
		}
	}
	return ""
}
