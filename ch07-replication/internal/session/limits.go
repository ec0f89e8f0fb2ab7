package session

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"miniredis/internal/config"
	"miniredis/internal/reactor"
)

// class is a kind of client with an output limit of its own.
type class struct {
	names []string
	limit *reactor.OutputLimit
}

// AddClass declares a kind of client with an output limit of its own.
func (m *Manager) AddClass(limit *reactor.OutputLimit, names ...string) {
	m.classes = append(m.classes, class{names, limit})
}

func (m *Manager) findClass(name string) *reactor.OutputLimit {
	for _, c := range m.classes {
		if slices.Contains(c.names, strings.ToLower(name)) {
			return c.limit
		}
	}
	return nil
}

func (m *Manager) setOutputLimits(text string) error {
	words := config.SizeWords(text)
	if len(words) == 0 || len(words)%4 != 0 {
		return errors.New("needs a class, a hard limit, a soft limit and seconds, as in: normal 64mb 16mb 60")
	}
	for group := range slices.Chunk(words, 4) {
		limit := m.findClass(group[0])
		if limit == nil {
			return fmt.Errorf("this stage has no clients of class %q", group[0])
		}
		values := []config.Value{
			config.Size(&limit.Hard, 0), config.Size(&limit.Soft, 0), config.Duration(&limit.SoftFor, time.Second, 0),
		}
		for i, value := range values {
			if err := value.Set(group[i+1]); err != nil {
				return err
			}
		}
	}
	return nil
}

func (m *Manager) outputLimits() string {
	var groups []string
	for _, c := range m.classes {
		groups = append(groups, fmt.Sprintf("%s %d %d %d", c.names[0], c.limit.Hard, c.limit.Soft, c.limit.SoftFor/time.Second))
	}
	return strings.Join(groups, " ")
}
