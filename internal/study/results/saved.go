package results

import (
	"slices"

	"pnsm/internal/base/network"
)

// Saved says which of a model's species a folder keeps in each voxel. A frame is
// indexed [voxel × kept species + k], and the engine's counts
// [voxel × species + s].
type Saved struct {
	// Indices rise, and are nil if all the species are kept.
	Indices []int
	species int
}

// SavedOf returns what save_species asks of the runs of n.
func SavedOf(n *network.Network) Saved {
	if len(n.Run.Saved) == len(n.Species) {
		return Saved{species: len(n.Species)}
	}
	return Saved{n.Run.Saved, len(n.Species)}
}

// savedAmong returns what a folder says by its species and its model_species.
func savedAmong(kept, all []string) Saved {
	if len(all) == 0 {
		return Saved{species: len(kept)}
	}
	s := Saved{[]int{}, len(all)}
	for i, name := range all {
		if slices.Contains(kept, name) {
			s.Indices = append(s.Indices, i)
		}
	}
	return s
}

// Len returns the number of species that are kept.
func (s Saved) Len() int {
	if s.Indices == nil {
		return s.species
	}
	return len(s.Indices)
}

// Pick returns what s keeps of values for each species, or for each voxel and
// species. That is all itself if s keeps everything, and otherwise uses room.
func Pick[T any](s Saved, room, all []T) []T {
	if s.Indices == nil {
		return all
	}
	room = slices.Grow(room[:0], len(all)/s.species*len(s.Indices))
	for voxel := range slices.Chunk(all, s.species) {
		for _, i := range s.Indices {
			room = append(room, voxel[i])
		}
	}
	return room
}

// Spread undoes Pick, with zeros for the species that are not kept.
func Spread[T any](s Saved, room, kept []T) []T {
	if s.Indices == nil {
		return kept
	}
	size := len(kept) / len(s.Indices) * s.species
	room = slices.Grow(room[:0], size)[:size]
	clear(room)
	for k, value := range kept {
		room[k/len(s.Indices)*s.species+s.Indices[k%len(s.Indices)]] = value
	}
	return room
}

// Names is how run.json and ensemble.json say what the samples hold.
type Names struct {
	// Species names the last axis of the voxels' counts. ModelSpecies has all the
	// model's if save_species leaves some out, and is otherwise nil.
	Species      []string `json:"species"`
	ModelSpecies []string `json:"model_species,omitempty"`
	// Observations are the columns of observed.csv, and the last of an ensemble's.
	Observations []Observation `json:"observations,omitempty"`
}

// NamesOf returns the names in a folder of n's, with this value of --save.
func NamesOf(n *network.Network, save string) Names {
	names := Names{Species: listed(n.Species), Observations: ObservationsOf(n)}
	if saved := SavedOf(n); saved.Indices != nil && save != SaveTotals {
		names.Species, names.ModelSpecies = Pick(saved, nil, n.Species), n.Species
	}
	return names
}

// listed returns names that JSON gives as a list, even if there are none: a passive
// cable has no species.
func listed(names []string) []string { return append([]string{}, names...) }

// SaveFor returns the value of --save that holds for n: a model that saves no
// species leaves only totals.
func SaveFor(n *network.Network, save string) string {
	if saved := SavedOf(n); saved.Indices != nil && saved.Len() == 0 {
		return SaveTotals
	}
	return save
}

// AllSpecies returns the names of all the model's species.
func (n Names) AllSpecies() []string {
	if n.ModelSpecies != nil {
		return n.ModelSpecies
	}
	return n.Species
}

// Saved returns which species the frames hold.
func (n Names) Saved() Saved { return savedAmong(n.Species, n.ModelSpecies) }

// Equal reports whether two folders' samples hold the same things.
func (n Names) Equal(m Names) bool {
	return slices.Equal(n.Species, m.Species) && slices.Equal(n.ModelSpecies, m.ModelSpecies) && slices.Equal(n.Observations, m.Observations)
}

// Valid reports whether the kept species are some of the model's, in its order.
func (n Names) Valid() bool {
	return n.ModelSpecies == nil || len(n.Species) > 0 && slices.Equal(n.Species, Pick(n.Saved(), nil, n.ModelSpecies))
}

// Adopt reports whether the folder is about the species of net. If so it gives net
// the folder's save_species, since what is shown must go by what was stored.
func (n Names) Adopt(net *network.Network) bool {
	if !slices.Equal(n.AllSpecies(), net.Species) {
		return false
	}
	net.Run.Saved = n.Saved().Indices
	return true
}

// Levels is network.Levels for frames, which may lack some species.
type Levels struct {
	levels  *network.Levels
	saved   Saved
	clamped bool
	room    []float64
}

// NewLevels returns the Levels for frames that hold these species of n.
func NewLevels(n *network.Network, saved Saved) *Levels {
	return &Levels{levels: network.NewLevels(n), saved: saved, clamped: len(n.Clamped) > 0}
}

// Restore puts the clamps' true levels into a frame, or a mean of frames.
func (l *Levels) Restore(time float64, frame []float64) {
	if l.clamped {
		l.room = Spread(l.saved, l.room, frame)
		l.levels.Restore(time, l.room)
		Pick(l.saved, frame, l.room)
	}
}
