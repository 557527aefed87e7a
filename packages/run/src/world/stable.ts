import { writeFileSync } from 'node:fs';
import { homedir, hostname, userInfo } from 'node:os';
import { join } from 'node:path';
import { escapeRegex, type Rule } from '#page';
import { quote } from '#shell';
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
  const isToday = (day: string): boolean =>
    [0, DAY_MS].some((ago) => {
      const [, date = '', month] = new Date(Date.now() - ago).toUTCString().split(' ');
      return day === `${month} ${date.replace(/^0/, ' ')}`;
    });
  return [
    {
      pattern: LISTING,
      replacement: ([whole, mode, links, owner = '', , size, day]) => {
        if (!account.includes(owner)) return whole;
        const time =
          day === undefined ? '' : isToday(day) ? MOMENT_IN_LISTING : whole.slice(-MOMENT_IN_LISTING.length);
        return `${mode}${links}user user${size}${time}`;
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

export function realHome(): [real: string, shown: string][] {
  return homedir().length > 1 ? [[homedir(), '/home/user']] : [];
}

/** Its name and its number. In a container it may have no name. */
function findAccount(): string[] {
  try {
    return [userInfo().username, String(userInfo().uid)];
  } catch {
    return [String(process.getuid?.())];
  }
}
