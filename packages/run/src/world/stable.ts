import { statSync, writeFileSync } from 'node:fs';
import { homedir, hostname, userInfo } from 'node:os';
import { join } from 'node:path';
import { escapeRegex, type Rule, readNames, readText } from '#page';
import { quote, system } from '#shell';
import type { Variables } from './environment.js';
import { findOnPath } from './programs.js';
import type { StandIns } from './stand-ins.js';

const MOMENT = Date.UTC(2025, 0, 1, 12) / 1000;
const MOMENT_IN_LISTING = 'Jan  1 12:00';
const DAY_MS = 24 * 60 * 60 * 1000;
// The mode and the link count, the owner, the group, the size, and perhaps the time.
const LISTING =
  /([-bcdlps][-rwxsStT]{9})[.+@]?( +\d+ )(\S+) +(\S+)( +\d\S* )(?:([A-Z][a-z]{2} [ \d]\d) \d\d:\d\d)?/g;

/** @param folder The page's private folder. */
export function stableVariables(folder: string): Variables {
  // As the system's settings, which any that the page makes outrank.
  const settings = join(folder, 'gitconfig');
  writeFileSync(settings, '[user]\nname = User\nemail = user@example.com\n');
  return {
    GIT_CONFIG_SYSTEM: settings,
    GIT_AUTHOR_DATE: `${MOMENT} +0000`,
    GIT_COMMITTER_DATE: `${MOMENT} +0000`,
    SOURCE_DATE_EPOCH: String(MOMENT),
    PYTHONHASHSEED: '0',
    HOSTNAME: 'host',
  };
}

/** `id -u` stays true, since scripts hand it to `chown` and `docker`. */
export function stableStandIns(path: string): StandIns {
  const real = (name: string): string => quote(findOnPath(name, path) ?? `/usr/bin/${name}`);
  return {
    whoami: 'echo user',
    logname: 'echo user',
    groups: 'echo user',
    hostname: `case $* in ''|-s|-f|--short|--fqdn|--long) echo host ;; *) exec ${real('hostname')} "$@" ;; esac`,
    uname: `name=$(${real('uname')} -n) all=$(${real('uname')} "$@") || exit
case " $all " in *" $name "*) all=" $all "; all="\${all%%" $name "*} host \${all#*" $name "}"; all=\${all# }; all=\${all% } ;; esac
printf '%s\\n' "$all"`,
    id: `for word; do case $word in -*) ;; *) [ "$word" = user ] || exec ${real('id')} "$@" ;; esac; done
case $* in ''|user) echo 'uid=1000(user) gid=1000(user) groups=1000(user)' ;; *n*) echo user ;; *) exec ${real('id')} "$1" ;; esac`,
  };
}

/** Only where a name can mean nothing else, so that a word such as "root" stays. */
export function stableRules(): Rule[] {
  const account = findAccount();
  const isOwnGroup = findOwnGroups();
  const isToday = (day: string): boolean =>
    [0, DAY_MS].some((ago) => {
      const [, date = '', month] = new Date(Date.now() - ago).toUTCString().split(' ');
      return day === `${month} ${date.replace(/^0/, ' ')}`;
    });
  return [
    {
      pattern: LISTING,
      replacement: ([whole, mode, links, owner = '', group = '', size, day]) => {
        if (!account.includes(owner)) return whole;
        const time =
          day === undefined ? '' : isToday(day) ? MOMENT_IN_LISTING : whole.slice(-MOMENT_IN_LISTING.length);
        return `${mode}${links}user ${isOwnGroup(group) ? 'user' : group}${size}${time}`;
      },
    },
    {
      pattern: new RegExp(
        `\\b(?:user|${account.map(escapeRegex).join('|')})@${escapeRegex(hostname())}(?![\\w-]|\\.\\w)`,
        'g',
      ),
      replacement: () => 'user@host',
    },
  ];
}

/** @param pageHome The page's `HOME`, which is the real one if it was passed. */
export function realHome(pageHome: string | undefined): [real: string, shown: string][] {
  const home = homedir();
  // Any Dockerfile can say /root, so only what is really there is taken for the builder's.
  if (home === '/root' && pageHome !== home)
    return readNames(home).map((name) => [`${home}/${name}`, `/home/user/${name}`]);
  return home.length > 1 ? [[home, '/home/user']] : [];
}

/** Whether a new file would have this group: the account's or, on macOS, that of the folder it is made in. */
function findOwnGroups(): (group: string) => boolean {
  const own = [process.getgid?.(), statSync(system.temporaryFolder()).gid].map(String);
  const rows = (readText('/etc/group') ?? '').split('\n').map((row) => row.split(':'));
  // A name that is not listed comes from a directory service, as the account's own may.
  return (group) => {
    const id = /^\d+$/.test(group) ? group : rows.find(([name]) => name === group)?.[2];
    return id === undefined || own.includes(id);
  };
}

/** Its name and its number. In a container it may have no name. */
function findAccount(): string[] {
  try {
    return [userInfo().username, String(userInfo().uid)];
  } catch {
    return [String(process.getuid?.())];
  }
}
