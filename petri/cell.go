package petri

import (
	"slices"

	"cpnet/internal/expr"
)

// cell has what a direct firing reads of a place, and of a transition that takes from it. In a large
// net, waiting for memory costs more than computing, and a token's arrival then takes one wait, not three.
// The first cells go by place. Then comes one that is always ready, and those of the remaining transitions.
type cell struct {
	front
	transitionState
}

// front is the part of a place that is in its cell.
type front struct {
	// first is the time from which the place has a ready token, or expr.Never.
	// A counter or shelf keeps it at Never until a token is ready.
	first      int64
	count      int64 // all tokens
	head, tail int32 // of the list of its timeline
	// watcher is the cell of the one transition that an arrival may enable, or absent if there is not just one.
	watcher int32
	size    uint16 // of the tokens of a plain line
	detours detours
}

// detours are the reasons for which a direct firing cannot take its short way.
type detours uint8

const (
	notPlainLine detours = 1 << iota // it is no line, or an observer follows it, or its tokens are huge
	watched                          // a transition must hear of each token that leaves
	backlogged
	hinted // the transition in its cell can fetch ahead for its tokens

	takeDetours = notPlainLine | watched | backlogged
	putDetours  = notPlainLine | backlogged
)

// transitionState is the part of a transition that is in its cell.
type transitionState struct {
	// wake is no later than the first time at which the transition is enabled, unless its places change.
	// If it is Never, the transition is not on the agenda. If the transition is due, it is the
	// complement of its position on its list, and it stays negative while the transition fires.
	wake int64
	// need is the first two of needs, filled up with the cell that is always ready.
	need              [2]int32
	id, cell, level   int32
	needsMore, rivals bool
	way               way

	code, record int32 // in Net.codes and Net.records
	stream       expr.Stream
	recordStart  [wordsInCell]int64
}

// way says how much it takes to fire a transition whose time has come.
type way uint8

const (
	searched way = iota
	direct       // see heads.go
	// sure is direct, and enabled whenever its needs are met. Its variables are set as it fires.
	sure
	certain // sure, and no other transition takes from its places, so its needs are met when it wakes
)

// wordsInCell of a transition's record fill its cell up to two cache lines.
const wordsInCell = 6

func (t *transitionState) isDue() bool { return t.wake < 0 }

// assignCells puts each transition in the cell of a place that it needs, if one is free.
func (n *Net) assignCells() {
	taken := make([]bool, len(n.Places))
	n.cells = len(n.Places) + 1
	for i := range n.transitions {
		t := &n.transitions[i]
		for step, target := range t.arcSteps {
			if target.Among == nil && step.needsReadyToken() {
				t.needs = append(t.needs, int32(target.Place))
			}
		}
		if free := slices.IndexFunc(t.needs, func(p int32) bool { return !taken[p] }); free >= 0 {
			t.cell, taken[t.needs[free]] = t.needs[free], true
		} else {
			t.cell = int32(n.cells)
			n.cells++
		}
	}
}

func (n *Net) wayOf(t *transition) way {
	switch {
	case !t.direct:
		return searched
	case !t.code.sure:
		return direct
	case slices.ContainsFunc(t.needs, func(p int32) bool { return n.layouts[p].readers > 1 }):
		return sure
	}
	return certain
}

func (s *Sim) initTransitions(seed uint64) {
	alwaysReady := int32(len(s.places))
	for i := range s.transitions {
		source := &s.net.transitions[i]
		t := &s.cells[source.cell].transitionState
		*t = transitionState{
			wake: expr.Never, need: [2]int32{alwaysReady, alwaysReady}, id: int32(i), cell: source.cell, level: source.level,
			needsMore: len(source.needs) > 2, rivals: source.rivals, way: s.net.wayOf(source),
			code: source.code.number, record: source.record,
			// Streams go by name, so that adding a device leaves the draws of the others alone.
			stream: expr.NewStream(seed, source.source.Name),
		}
		copy(t.need[:], source.needs)
		copy(t.recordStart[:], s.net.records[source.record:][:source.code.loaded])
		s.transitions[i] = t
		if len(source.code.hints) > 0 && source.cell == source.arcs[0].place && len(s.cells) >= largeNet {
			s.cells[source.cell].detours |= hinted
		}
	}
}

// of returns the rest of what is known of a transition.
func (s *Sim) of(t *transitionState) *transition { return &s.net.transitions[t.id] }

// inCell returns the transition in a cell.
func (s *Sim) inCell(cell int32) *transitionState { return &s.cells[cell].transitionState }
