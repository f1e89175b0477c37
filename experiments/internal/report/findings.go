package report

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/fsqp/fsqp/experiments/internal/record"
	"github.com/fsqp/fsqp/internal/replay"
)

// notices returns what a reader must know before trusting the rest.
func (r *report) notices() []string {
	var all []string
	if len(r.Setup.Missing) > 0 {
		all = append(all, "Missing from this build, and so from the comparison: "+strings.Join(r.Setup.Missing, "; ")+".")
	}
	if len(r.Rows) < r.Setup.Planned {
		all = append(all, fmt.Sprintf("This run is not complete: it has %s of %s.", count(len(r.Rows)), counted(r.Setup.Planned, "row")))
	}
	if len(r.Machines) > 1 {
		all = append(all, fmt.Sprintf("The rows come from %d kinds of machine, so times of different problems may not compare.", len(r.Machines)))
	}
	strays := 0
	for _, s := range r.replays {
		strays += s.strays
	}
	if strays > 0 {
		all = append(all, "Left out, because a repeated capture gave other subproblems: "+counted(strays, "row")+".")
	}
	return all
}

// findings returns the main results as sentences.
func (r *report) findings() []string {
	all := []string{r.smallFinding(qp), r.sweepFinding(record.Dense), r.sweepFinding(record.Sparse), r.smallFinding(lp)}
	all = append(all, r.accuracyFinding(qp), r.accuracyFinding(lp))
	for _, g := range groups {
		all = append(all, r.solvedFinding(g))
		for _, peer := range r.Setup.PeerSolvers() {
			all = append(all, r.peerFinding(g, peer))
		}
	}
	return slices.DeleteFunc(append(all, r.lossFinding()), func(s string) bool { return s == "" })
}

// race writes a ranking as "a is fastest, at 3 µs; b takes 2× as long, c 5×".
func race(ranking []timed) string {
	first := ranking[0]
	if len(ranking) == 1 {
		return fmt.Sprintf("%s takes %s", first.backend, duration(first.seconds))
	}
	text := fmt.Sprintf("%s is fastest, at %s; %s takes %s as long", first.backend, duration(first.seconds),
		ranking[1].backend, times(ranking[1].seconds/first.seconds))
	for _, t := range ranking[2:] {
		text += fmt.Sprintf(", %s %s", t.backend, times(t.seconds/first.seconds))
	}
	return text
}

func (r *report) smallFinding(kind string) string {
	all, sequences := r.typical(hsGroup, kind, record.Warm)
	if sequences == 0 {
		return ""
	}
	return fmt.Sprintf("On the small %ss of %s, started warm, %s.", kind, counted(sequences, "HS problem"), race(sortByTime(all)))
}

// sweepFinding reports on the problem of a set that reached the largest size.
func (r *report) sweepFinding(set string) string {
	var sweep []replaySet
	var top replaySet
	for _, candidate := range r.sweeps(qp) {
		for _, s := range candidate {
			if s.Set == set && s.Size > top.Size && len(r.ranking(s, record.Warm)) > 0 {
				sweep, top = candidate, s
			}
		}
	}
	if sweep == nil {
		return ""
	}
	ranking := r.ranking(top, record.Warm)
	text := fmt.Sprintf("On the %s QPs of %s, started warm, the lead goes to %s. At that size %s",
		set, top.Problem, r.leaders(sweep, record.Warm), race(ranking))
	absent := map[string][]string{}
	for _, solver := range r.Setup.QPs() {
		row := top.row(solver.QP, record.Warm)
		if row != nil && !slices.ContainsFunc(ranking, func(t timed) bool { return t.backend == solver.QP }) {
			absent[absence(row.Status)] = append(absent[absence(row.Status)], solver.QP)
		}
	}
	for _, why := range slices.Sorted(maps.Keys(absent)) {
		text += "; " + list(absent[why]) + " " + why
	}
	return text + "."
}

func absence(status string) string {
	switch status {
	case record.Done:
		return "failed or gave a wrong answer"
	case record.Skipped:
		return "did not get that far"
	case record.TimeLimit:
		return "ran out of time"
	}
	return "lost the row (" + status + ")"
}

func (r *report) accuracyFinding(kind string) string {
	var residuals, wrong, failed []string
	for _, solver := range r.solvers(kind) {
		name := solver.Backends()
		t := tallyOf(r.replaysOf(kind, groups...), name, starts...)
		if worst := slices.Concat(t.parts[:]...).worst(); !math.IsNaN(worst) {
			residuals = append(residuals, small(worst)+" for "+name)
		}
		if n := t.verdicts[replay.Wrong] + t.disputed; n > 0 {
			wrong = append(wrong, fmt.Sprintf("%s of %s from %s", count(n), count(t.answered()), name))
		}
		if n := t.verdicts[replay.Failed] + t.verdicts[replay.Inaccurate]; n > 0 {
			failed = append(failed, fmt.Sprintf("%s of %s from %s", count(n), count(t.answered()), name))
		}
	}
	var parts []string
	if len(residuals) > 0 {
		parts = append(parts, fmt.Sprintf("the worst residual is %s", list(residuals)))
	}
	if len(wrong) > 0 {
		parts = append(parts, "wrong or disputed answers: "+list(wrong))
	} else if len(residuals) > 0 {
		parts = append(parts, "no answer is wrong")
	}
	if len(failed) > 0 {
		parts = append(parts, "failed or inaccurate: "+list(failed))
	}
	if len(parts) == 0 {
		return ""
	}
	return fmt.Sprintf("On identical %ss %s.", kind, strings.Join(parts, "; "))
}

func (r *report) solvedFinding(g group) string {
	c := r.score(g, r.ours())
	if c.problems == 0 {
		return ""
	}
	text := fmt.Sprintf("The tuned method with %s solves %d of the %d %s", r.ours().Backends(), c.solved, c.problems, g.name)
	if len(c.missed) > 0 {
		text += "; it misses " + list(c.missed)
	}
	if c.outOfTime > 0 {
		text += fmt.Sprintf(" (%d for lack of time)", c.outOfTime)
	}
	if c.falseClaims > 0 {
		text += ", with " + counted(c.falseClaims, "false claim")
	}
	paper := r.Setup.Default(literal)[0]
	if ratio := r.ratios(g, paper, r.ours(), evaluations).geometricMean(); !math.IsNaN(ratio) {
		text += fmt.Sprintf(". The paper's method solves %d, with %s the evaluations", r.score(g, paper).solved, times(ratio))
	}
	return text + "."
}

func (r *report) peerFinding(g group, peer record.Solver) string {
	c := r.score(g, peer)
	if c.problems == 0 {
		return ""
	}
	text := fmt.Sprintf("%s solves %d of the %d %s, with %s", peer.Peer, c.solved, c.problems, g.name, counted(c.falseClaims, "false claim"))
	if c.skipped > 0 {
		text += fmt.Sprintf(" and %d skipped for size", c.skipped)
	}
	if ratios := r.ratios(g, r.ours(), peer, seconds); len(ratios) > 0 {
		losses := slices.DeleteFunc(slices.Clone(ratios), func(ratio float64) bool { return ratio <= 1 })
		text += fmt.Sprintf(". On the %d that both solve, fsqp takes %s its time and %s its evaluations, and is the slower on %d",
			len(ratios), times(ratios.geometricMean()), times(r.ratios(g, r.ours(), peer, evaluations).geometricMean()), len(losses))
	}
	return text + "."
}

func (r *report) lossFinding() string {
	counts := map[string]int{}
	for _, row := range r.Rows {
		counts[row.Status]++
	}
	var parts []string
	for _, s := range [][2]string{{record.Crashed, "crashed"}, {record.Hung, "hung"},
		{record.Refused, "ended in an error"}, {record.TimeLimit, "ran out of time"}, {record.Skipped, "skipped a size that was out of reach"}} {
		if n := counts[s[0]]; n > 0 {
			parts = append(parts, count(n)+" "+s[1])
		}
	}
	if len(parts) == 0 {
		return ""
	}
	return fmt.Sprintf("Of %s, %s.", counted(len(r.Rows), "row"), list(parts))
}
