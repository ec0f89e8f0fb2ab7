package config

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// Redis has directives that we do not. A file with them is still good for us if
// leaving them out costs no data and opens no door.

// harmless are about Redis's own process, allocator and tuning.
var harmless = strings.Fields(`daemonize supervised always-show-logo set-proc-title proc-title-template locale-collate
	syslog-enabled syslog-ident syslog-facility crash-log-enabled crash-memcheck-enabled
	rdbcompression rdbchecksum rdb-del-sync-files sanitize-dump-payload rdb-save-incremental-fsync
	repl-diskless-sync-delay repl-diskless-sync-max-replicas repl-diskless-load repl-disable-tcp-nodelay
	lazyfree-lazy-eviction lazyfree-lazy-expire lazyfree-lazy-server-del lazyfree-lazy-user-del lazyfree-lazy-user-flush
	replica-lazy-flush slave-lazy-flush oom-score-adj oom-score-adj-values disable-thp jemalloc-bg-thread
	no-appendfsync-on-rewrite aof-use-rdb-preamble aof-timestamp-enabled aof-rewrite-incremental-fsync
	acllog-max-len activerehashing hz dynamic-hz active-expire-effort maxmemory-eviction-tenacity io-threads-do-reads
	activedefrag active-defrag-ignore-bytes active-defrag-threshold-lower active-defrag-threshold-upper
	active-defrag-cycle-min active-defrag-cycle-max active-defrag-max-scan-fields
	latency-tracking latency-tracking-info-percentiles tracking-table-max-keys ignore-warnings`)

// fixed may only ask for what we do anyway. One with no value is always refused.
var fixed = map[string]struct{ value, reason string }{
	"aof-load-truncated":         {"yes", "a torn end of the log is always cut"},
	"replica-ignore-maxmemory":   {"yes", "a replica never evicts"},
	"enable-protected-configs":   {"no", "CONFIG SET can never redirect files"},
	"enable-module-command":      {"no", "modules are not supported"},
	"loadmodule":                 {"", "modules are not supported"},
	"maxmemory-clients":          {"0", "clients are not evicted; see client-output-buffer-limit"},
	"propagation-error-behavior": {"ignore", "a replica logs what it cannot apply, and goes on"},
	"tls-port":                   {"0", noTLS},
	"tls-replication":            {"no", noTLS},
	"tls-cluster":                {"no", noTLS},
	"aclfile":                    {"", noUsers},
	"user":                       {"", noUsers},
	"acl-pubsub-default":         {"", noUsers},
}

const (
	noTLS   = "TLS is not supported"
	noUsers = "ACL users are not supported; requirepass sets the password of the one user"
)

// applyForeign reports whether the directive is one of those.
func (s *Set) applyForeign(d directive) (known bool, err error) {
	switch rule, isFixed := fixed[d.name]; {
	case isFixed && (rule.value == "" || !strings.EqualFold(d.value, rule.value)):
		return true, fmt.Errorf("refused, since %s", rule.reason)
	case !isFixed && strings.HasPrefix(d.name, "tls-"):
		return true, fmt.Errorf("refused, since %s", noTLS)
	case !isFixed && !slices.Contains(harmless, d.name):
		return false, nil
	}
	if s.foreign == nil {
		s.foreign = map[string]bool{}
	}
	s.foreign[d.name] = slices.Contains(harmless, d.name)
	return true, nil
}

func (s *Set) noteIgnored() {
	maps.DeleteFunc(s.foreign, func(_ string, ignored bool) bool { return !ignored })
	if len(s.foreign) > 0 {
		s.Notes = append(s.Notes, "these directives of Redis do not apply here: "+strings.Join(slices.Sorted(maps.Keys(s.foreign)), ", "))
	}
}

// Ignored returns the directives of Redis that are accepted with a warning.
func Ignored() []string { return slices.Sorted(slices.Values(harmless)) }

// Refused returns the directives of Redis that are accepted with one value at most, each with that and the reason.
func Refused() (rows [][3]string) {
	for _, name := range slices.Sorted(maps.Keys(fixed)) {
		rows = append(rows, [3]string{name, fixed[name].value, fixed[name].reason})
	}
	return rows
}

// applyUnlisted deals with a directive that none of our options is named after.
func (s *Set) applyUnlisted(d directive) error {
	if known, err := s.applyForeign(d); known {
		return err
	}
	return s.applyMissing(d)
}
