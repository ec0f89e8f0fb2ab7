package server

import (
	"go/ast"
	"go/parser"
	"go/token"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"miniredis/internal/resp"
	"miniredis/internal/simdisk"
	"miniredis/internal/testkit"
)

// scenario is a script, and the mode that it starts in.
type scenario struct {
	name, mode string
	script     func(*trial)
}

func inEveryMode(name string, script func(*trial)) (all []scenario) {
	for _, mode := range []string{"always", "everysec", "no"} {
		all = append(all, scenario{name + ", " + mode, mode, script})
	}
	return all
}

var diskScenarios = append(inEveryMode("append and rewrite", appendAndRewrite),
	scenario{"save, then turn the log on", "", saveThenLog},
	scenario{"turn the log off, and on again", "no", logOffAndOn},
	scenario{"recover a torn log", "always", recoverTornLog},
	scenario{"adopt a single file", "always", adoptSingleFile},
)

func appendAndRewrite(tr *trial) {
	tr.start()
	tr.write()
	tr.idle()
	tr.snapshot()
	tr.write()
	tr.stop()
}

func saveThenLog(tr *trial) {
	tr.start()
	tr.snapshot()
	tr.write()
	tr.stop()
	tr.locked(func() { tr.mode = "always" })
	tr.start()
	tr.write()
	tr.stop()
}

// logOffAndOn has first the log and then the snapshot be the newer, and the other set aside.
func logOffAndOn(tr *trial) {
	tr.eitherWay = true
	tr.start()
	tr.write()
	tr.save()
	tr.write()
	tr.stopWithoutSaving()
	tr.locked(func() { tr.mode = "" })
	tr.start()
	tr.write()
	tr.stop()
	tr.locked(func() { tr.mode = "always" })
	if !tr.hasStruck() {
		olderLog := tr.disk.Files()[logFile(tr.dir, ".1.incr.aof")]
		require.NotEmpty(tr.t, olderLog)
		tr.locked(func() { tr.kept = olderLog })
	}
	tr.start()
	tr.write()
	tr.stop()
}

// tornLog returns a log of one write and a half.
func tornLog(tr *trial) string {
	log := resp.AppendCommand(nil, tr.nextWrite()...)
	tr.promise(tr.newest())
	return string(log) + "*3\r\n$6\r\nAPP"
}

func recoverTornLog(tr *trial) {
	tr.disk.Put(logFile(tr.dir, ".manifest"), "file appendonly.aof.1.incr.aof seq 1 type i\n")
	tr.disk.Put(logFile(tr.dir, ".1.incr.aof"), tornLog(tr))
	// Without markers the log is loaded, and the save at the end must keep this.
	tr.kept = "REDIS0010\x00\x01a\x05other\xff" + strings.Repeat("\x00", 8)
	tr.disk.Put(filepath.Join(tr.dir, "dump.rdb"), tr.kept)
	// A full sync that is cut short leaves these, which must never be loaded.
	tr.disk.Put(logFile(tr.dir, ".2.incr.aof"), string(resp.AppendCommand(nil, "SET", "a", "unlisted")))
	tr.disk.Put(logFile(tr.dir, ".1.tmp"), "REDIS")
	recovery(tr)
}

func adoptSingleFile(tr *trial) {
	tr.disk.Put(filepath.Join(tr.dir, "appendonly.aof"), tornLog(tr))
	tr.start()
	tr.write()
	tr.stop()
}

// play runs a scenario. The folder is real only because the server insists on
// one. On the simulated disk it is new, so its own name has to be synced too.
func (s scenario) play(t *testing.T, dir string, seed uint64, wrong sabotage) *trial {
	tr := newTrial(t, simdisk.New(), setup{dir, s.mode}, seed)
	tr.sabotage = wrong
	tr.run(s.script)
	return tr
}

func TestPowerCutAtEveryOperation(t *testing.T) { cutThePower(t, diskScenarios) }

func cutThePower(t *testing.T, scenarios []scenario) {
	collectLess(t)
	for _, s := range scenarios {
		t.Run(s.name, func(t *testing.T) {
			dir, random := t.TempDir(), testkit.Rand(t)
			for round := range testkit.Rounds(1, 5) {
				t.Run(strconv.Itoa(round), func(t *testing.T) {
					e := examiner{t: t, random: random, loaded: &sync.Map{}, cuts: testkit.Rounds(6, 12), oneIn: testkit.Rounds(40, 1)}
					require.NoError(t, e.examine(s.play(t, dir, random.Uint64(), sabotage{}).crashes))
				})
			}
		})
	}
}

func TestFailureOfEveryOperation(t *testing.T) { failEachOperation(t, diskScenarios) }

// failEachOperation also crashes the server at each operation after the failure.
// Only a soak tries every one; otherwise the seed chooses among them.
func failEachOperation(t *testing.T, scenarios []scenario) {
	collectLess(t)
	stride := testkit.Rounds(10, 1)
	for _, s := range scenarios {
		t.Run(s.name, func(t *testing.T) {
			dir, random, loaded := t.TempDir(), testkit.Rand(t), &sync.Map{}
			seed := random.Uint64()
			var running sync.WaitGroup
			defer running.Wait()
			slots := make(chan struct{}, 8) // a trial mostly waits
			for _, f := range faults {
				operations := s.play(t, dir, seed, sabotage{fault: f}).counted
				for at := 1 + random.IntN(stride); at <= operations; at += stride {
					slots <- struct{}{}
					running.Add(1)
					go func() {
						defer func() { <-slots; running.Done() }()
						t.Run(f.name+" "+strconv.Itoa(at), func(t *testing.T) {
							crashes := s.play(t, dir, seed, sabotage{fault: f, at: at}).crashes
							e := examiner{
								t: t, random: rand.New(rand.NewPCG(seed, uint64(at))), loaded: loaded,
								cuts: testkit.Rounds(1, 4), oneIn: testkit.Rounds(0, 10),
							}
							require.NoError(t, e.examine(slices.DeleteFunc(crashes, func(c crash) bool { return c.fault == "" })))
						})
					}()
				}
			}
		})
	}
}

// A restart does not empty the page cache, so the next server reads bytes that
// the disk has lost, and its own syncs succeed. It must not append behind them.
func TestRestartAfterAFailedSync(t *testing.T) {
	dir, s := t.TempDir(), diskScenarios[0]
	for at := 1; ; at++ {
		crashes := s.play(t, dir, 1, sabotage{fault: fault{verbs: []string{"sync"}, err: faults[0].err}, at: at}).crashes
		first := slices.IndexFunc(crashes, func(c crash) bool { return c.fault != "" && !c.isUnrecorded })
		require.GreaterOrEqual(t, first, 0, "no failed sync of a log was recorded")
		if strings.HasSuffix(crashes[first].fault, ".incr.aof") {
			e := examiner{t: t, random: testkit.Rand(t), loaded: &sync.Map{}, cuts: 2, oneIn: 1}
			require.NoError(t, e.examine(crashes[first:first+1]))
			return
		}
	}
}

// A kill can leave the new manifest unsynced, and the next start must not move the file on its word.
func TestPowerCutWhileFinishingAnAdoption(t *testing.T) {
	crashes := scenario{mode: "always", script: adoptSingleFile}.play(t, t.TempDir(), 1, sabotage{}).crashes
	first := slices.IndexFunc(crashes, func(c crash) bool { return c.moment == "syncdir /appendonlydir" })
	e := examiner{t: t, random: testkit.Rand(t), loaded: &sync.Map{}, cuts: 20, oneIn: 1}
	require.NoError(t, e.examine(crashes[first:first+1]))
}

func TestEverySyncIsNeeded(t *testing.T) {
	takeOutEachSync(t, diskScenarios, "disk", "aof", "snapshot")
}

// takeOutEachSync shows that the trials have teeth. It finds each call of a sync
// in the packages' source, and requires a broken promise when that one does nothing.
func takeOutEachSync(t *testing.T, scenarios []scenario, packages ...string) {
	collectLess(t)
	places, dir, loaded := syncsIn(t, packages), t.TempDir(), &sync.Map{}
	require.NotEmpty(t, places)
	for _, without := range places {
		t.Run(without, func(t *testing.T) {
			e := examiner{t: t, random: testkit.Rand(t), loaded: loaded, cuts: 4, without: without}
			for round := range 20 {
				for _, s := range scenarios {
					tr := s.play(t, dir, 1, sabotage{without: without})
					if round > 0 {
						// Some syncs matter only to a server that starts where another was about to sync.
						e.oneIn = 1
						tr.crashes = slices.DeleteFunc(tr.crashes, func(c crash) bool { return !strings.HasPrefix(c.moment, "sync") })
						slices.Reverse(tr.crashes)
					} else if !tr.skipped {
						continue
					}
					if err := e.examine(tr.crashes); err != nil {
						t.Logf("%s: %v", s.name, err)
						return
					}
				}
			}
			t.Error("no trial misses this sync")
		})
	}
}

func syncsIn(t *testing.T, packages []string) (places []string) {
	positions := token.NewFileSet()
	for _, name := range packages {
		paths, err := filepath.Glob(filepath.Join("..", name, "*.go"))
		require.NoError(t, err)
		for _, path := range slices.DeleteFunc(paths, func(path string) bool { return strings.HasSuffix(path, "_test.go") }) {
			file, err := parser.ParseFile(positions, path, nil, 0)
			require.NoError(t, err)
			ast.Inspect(file, func(node ast.Node) bool {
				if call, ok := node.(*ast.CallExpr); ok {
					if selector, ok := call.Fun.(*ast.SelectorExpr); ok && isSync(selector.Sel.Name) {
						places = append(places, place(path, positions.Position(selector.Sel.Pos()).Line))
					}
				}
				function, ok := node.(*ast.FuncDecl)
				return !ok || !isSync(function.Name.Name)
			})
		}
	}
	return places
}
