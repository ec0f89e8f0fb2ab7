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

// findClass returns the output limit of a kind of client. There is one kind so far.
func (m *Manager) findClass(name string) *reactor.OutputLimit {
	if strings.EqualFold(name, "normal") {
		return &m.loop.Config.OutputLimit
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
	limit := &m.loop.Config.OutputLimit
	return fmt.Sprintf("normal %d %d %d", limit.Hard, limit.Soft, limit.SoftFor/time.Second)
}
