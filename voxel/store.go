package voxel

import (
	"cmp"
	"unsafe"

	"pnsm/internal/base/memory"
	"pnsm/internal/base/network"
	"pnsm/internal/base/random"
)

// State is the head of a voxel's record. The counts follow it, and then what
// the kernel needs, so that an event touches as few cache lines as it can.
type State struct {
	// Next is the time of the voxel's next event, or +Inf.
	Next    float64
	counter uint64
	// Slot and Last belong to the owner's event queue and undo log.
	Slot, Last uint32
}

const (
	headSize = unsafe.Sizeof(State{})
	lineSize = 64
	// slack is the number of records after the last voxel. They let a kernel view
	// a record through an array type that is longer than it.
	slack = 5
)

// field returns a pointer to the part of a record at an offset. Records vary
// in length with the model, which no Go type can express without a slice header
// and a bounds check for every access.
func field[T any](v *State, offset uintptr) *T {
	return (*T)(unsafe.Add(unsafe.Pointer(v), offset))
}

func (v *State) count(species int32) *int32 {
	return (*int32)(unsafe.Add(unsafe.Pointer(v), headSize+4*uintptr(species)))
}

// Store holds every voxel, numbered along a space-filling curve.
type Store struct {
	base   unsafe.Pointer
	stride uintptr
	key    random.Key
	shape  shape
	senses bool
	// faults are what went wrong since TakeFaults.
	faults []Fault

	species int32
	// movers says how each Effect jumps, and exits is the offset of a record's
	// first exit.
	movers []mover
	exits  uintptr
	narrow narrow
	wide   wide

	// timing is nil unless some rate varies with time.
	timing  *timing
	thinner thinner
	// thinKey gives a search its first draw, and tickKey the others.
	thinKey, tickKey random.Key
	// The clock shows 0 at the true time zero + zeroLow. present is a recent reading, which
	// serves estimates only.
	zero, zeroLow, present float64

	rezeroed bool
	net      *network.Network
	// given is the model's rates, and kinetics the steady part of them.
	given, kinetics *network.Kinetics
	// file maps a voxel to its number in the mesh file, and index maps back.
	file, index []int32
	jumps       []*jumpTable
	// adjacent is net.Adjacent, renumbered.
	adjacent network.Graph

	// reach is the most mean waits that the clock may read.
	reach float64
	// saved is scratch space for one record.
	saved []byte
}

// shape selects the code for a record's layout.
type shape uint8

const (
	shapePair shape = iota // narrow, for two terms in one cache line
	shapeNarrow
	shapeWide
)

// New returns a Store for net. It has no records until Load.
func New(net *network.Network) *Store {
	s := &Store{net: net, species: int32(len(net.Species)), reach: cmp.Or(net.Reach, defaultReach)}
	s.file, s.index = net.CurveOrder()
	s.senses = len(net.Sensed) > 0
	if s.senses {
		s.adjacent = s.renumber(net.Adjacent)
	}
	return s
}

// View returns a Store with the same records and scratch space of its own, for
// one LP. It is valid until the next Load.
func (s *Store) View() Store {
	view := *s
	view.faults, view.saved = nil, nil
	view.wide.inputs = memory.Make[float64](len(s.wide.inputs))
	view.wide.present = memory.Make[int32](len(s.wide.present))
	view.thinner = newThinner(s.timing)
	return view
}

// Detach gives a View its own copy of the records. Processors fetch well beyond
// the line that they need, and would take their neighbours' voxels from them.
// The copies gain up to 10% on two threads; padding the records to 128 bytes
// gains nothing.
func (s *Store) Detach() {
	size := s.Size() + slack*int(s.stride)
	own := memory.Make[byte](size)
	copy(own, unsafe.Slice((*byte)(s.base), size))
	s.base = unsafe.Pointer(&own[0])
}

// Take copies a voxel's record from another View, if the two do not share it.
func (s *Store) Take(v int32, from *Store) {
	if s.base != from.base {
		copy(s.record(s.At(v)), from.record(from.At(v)))
	}
}

// At returns voxel v. There is one spare record after the last voxel, whose
// Next is 0 and which nobody writes.
func (s *Store) At(v int32) *State {
	return (*State)(unsafe.Add(s.base, uintptr(v)*s.stride))
}

// record returns all of v's bytes, head included.
func (s *Store) record(v *State) []byte { return unsafe.Slice(field[byte](v, 0), s.stride) }

// Prefetch starts to load the records of some voxels. −1 does no harm.
func (s *Store) Prefetch(voxels []int32) {
	memory.PrefetchEach(s.base, s.stride, min(int(s.stride/lineSize), mostPrefetched), voxels)
}

// Size returns the bytes that the records take.
func (s *Store) Size() int { return len(s.file) * int(s.stride) }

func (s *Store) number(v *State) int32 {
	return int32((uintptr(unsafe.Pointer(v)) - uintptr(s.base)) / s.stride)
}

// FileOrder gives each voxel's number in the mesh file.
func (s *Store) FileOrder() []int32 { return s.file }

// count and setCount serve every kernel. Like the others' counts, those of the
// narrow one wrap round when they overflow, so that this can be undone.
func (s *Store) count(v *State, species int32) int32 {
	if s.shape == shapeNarrow {
		return int32(int64(*v.floatCount(species)))
	}
	return *v.count(species)
}

func (s *Store) setCount(v *State, species, n int32) {
	if s.shape == shapeNarrow {
		*v.floatCount(species) = float64(n)
	} else {
		*v.count(species) = n
	}
}

// Population returns the number of molecules in v.
func (s *Store) Population(v *State) (n int64) {
	for species := range s.species {
		n += int64(s.count(v, species))
	}
	return n
}

// Start puts every random stream at its beginning, and then acts as Load.
func (s *Store) Start(k *network.Kinetics, state *network.State) {
	s.key = random.NewKey(state.Seed, state.Replicate, random.Events)
	s.thinKey, s.tickKey = s.key.Other().Derive(0), s.key.Other().Derive(1)
	s.compile(k)
	for v, f := range s.file {
		s.At(int32(v)).counter = random.First(int(f), len(s.file))
	}
	s.Load(k, state)
}

// Load takes new rates and counts, and draws every voxel's next event afresh. The
// clock then shows state.Time or, if that would leave it too few digits, zero.
func (s *Store) Load(k *network.Kinetics, state *network.State) {
	s.compile(k)
	for v, f := range s.file {
		for species, n := range state.Counts[int(f)*int(s.species):][:s.species] {
			s.setCount(s.At(int32(v)), int32(species), n)
		}
		if len(k.Live) > 0 { // compile has done nothing if k is as before
			s.refill(f, s.At(int32(v)))
		}
	}
	s.TakeFaults()
	for v := int32(0); s.shape == shapeWide && int(v) < len(s.file); v++ {
		earlier := len(s.faults)
		s.loadWide(v, s.At(v))
		if earlier > 0 { // only the first voxel's are told
			s.faults = s.faults[:earlier]
		}
	}
	now := state.Time
	s.SetZero(0, 0)
	s.rezeroed = now > 0 && s.totalRate(now)*now > s.reach
	if s.rezeroed {
		s.SetZero(now, 0)
		now = 0
	}
	for v := range int32(len(s.file)) {
		s.reschedule(s.At(v), now)
	}
}

// Rezeroed reports whether the last Load set the clock to zero.
func (s *Store) Rezeroed() bool { return s.rezeroed }

// Unload copies the counts to state.
func (s *Store) Unload(state *network.State) {
	s.UnloadPart(state, nil, 0)
	if s.timing != nil {
		s.net.RoundLevels(s.given, state)
	}
}

// UnloadPart copies the counts of one owner's voxels, or of all if owners is nil, and returns
// their sum. It leaves out the levels of clamps that vary with time.
func (s *Store) UnloadPart(state *network.State, owners []int32, owner int32) (population int64) {
	counts, species := state.Counts, s.species
	for v, f := range s.file {
		if owners != nil && owners[v] != owner {
			continue
		}
		st, first := s.At(int32(v)), int(f)*int(species)
		for i := range species {
			n := s.count(st, i)
			counts[first+int(i)] = n
			population += int64(n)
		}
	}
	return population
}

// compile lays out the records for k, keeping the random streams.
func (s *Store) compile(k *network.Kinetics) {
	if k == s.given {
		return
	}
	s.given, k = k, s.splitTimed(k)
	s.kinetics = k
	s.compileJumps(k)
	s.resize(s.layOut(k))
	if s.shape == shapeWide {
		s.tabulate()
	}
	for v, f := range s.file {
		st := s.At(int32(v))
		clear(s.record(st)[headSize:])
		s.fillExits(int32(v), st)
		if s.shape == shapeWide {
			s.fillWide(f, st)
		} else {
			s.fillNarrow(f, st)
		}
	}
}

// layOut picks the kernel for k, and returns the stride of its records.
func (s *Store) layOut(k *network.Kinetics) (stride uintptr) {
	if s.timing == nil && fitsNarrow(s.net, k) {
		stride = s.layOutNarrow(k)
	} else {
		stride = s.layOutWide(k)
	}
	return (stride + lineSize - 1) &^ (lineSize - 1)
}

func (s *Store) resize(stride uintptr) {
	if stride == s.stride {
		return
	}
	old := *s
	s.base = unsafe.Pointer(&memory.Make[byte]((len(s.file) + slack) * int(stride))[0])
	s.stride = stride
	if old.base != nil {
		for v := range int32(len(s.file)) {
			*s.At(v) = *old.At(v)
		}
	}
}

func roundUp8(n uintptr) uintptr { return (n + 7) &^ 7 }
