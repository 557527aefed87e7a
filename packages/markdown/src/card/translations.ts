import type { LabelName } from '#core';

const ORDER: LabelName[] = [
  'exit',
  'expected',
  'unexpected',
  'failed',
  'skipped',
  'running',
  'pipeline',
  'shellExited',
  'notRun',
  'commandNotFound',
  'notExecutable',
  'linesLeftOut',
  'lineCut',
  'output',
  'needs',
];
const TRADITIONAL_CHINESE =
  '結束代碼|符合預期|非預期|失敗|已略過|執行中|管線|shell 已結束|未執行|找不到指令|無法執行|省略 {count} 行|此行在 2000 個字元處截斷|輸出|需要';

// Model-translated, and not reviewed by native speakers.
const WORDS: Record<string, string> = {
  de: 'Exit-Code|erwartet|unerwartet|fehlgeschlagen|übersprungen|läuft|Pipeline|Shell beendet|nicht ausgeführt|Befehl nicht gefunden|nicht ausführbar|ausgelassene Zeilen: {count}|Zeile nach 2000 Zeichen gekürzt|Ausgabe|benötigt',
  es: 'código de salida|esperado|inesperado|falló|omitido|en ejecución|tubería|el shell terminó|no ejecutado|comando no encontrado|no ejecutable|líneas omitidas: {count}|línea cortada a 2000 caracteres|Salida|requiere',
  fr: 'code de sortie|attendu|inattendu|échec|ignoré|en cours|pipeline|shell terminé|non exécuté|commande introuvable|non exécutable|lignes omises : {count}|ligne coupée à 2000 caractères|Sortie|nécessite',
  it: 'codice di uscita|previsto|imprevisto|non riuscito|saltato|in esecuzione|pipeline|shell terminata|non eseguito|comando non trovato|non eseguibile|righe omesse: {count}|riga troncata a 2000 caratteri|Output|richiede',
  ja: '終了コード|想定どおり|想定外|失敗|スキップ|実行中|パイプライン|シェル終了|未実行|コマンドが見つかりません|実行できません|{count} 行を省略|2000 文字で行を切り詰め|出力|必要:',
  ko: '종료 코드|예상됨|예상치 못함|실패|건너뜀|실행 중|파이프라인|셸 종료됨|실행되지 않음|명령을 찾을 수 없음|실행할 수 없음|{count}줄 생략|2000자에서 줄이 잘림|출력|필요:',
  pt: 'código de saída|esperado|inesperado|falhou|ignorado|em execução|pipeline|shell encerrado|não executado|comando não encontrado|não executável|linhas omitidas: {count}|linha cortada em 2000 caracteres|Saída|requer',
  ru: 'код выхода|ожидаемо|неожиданно|ошибка|пропущено|выполняется|конвейер|оболочка завершена|не запускалось|команда не найдена|нет прав на запуск|пропущено строк: {count}|строка обрезана до 2000 символов|Вывод|требуется',
  zh: '退出码|符合预期|不符合预期|失败|已跳过|运行中|管道|shell 已退出|未运行|未找到命令|不可执行|省略 {count} 行|此行在 2000 个字符处截断|输出|需要',
  'zh-TW': TRADITIONAL_CHINESE,
  'zh-HK': TRADITIONAL_CHINESE,
  'zh-Hant': TRADITIONAL_CHINESE,
};

export const TRANSLATIONS: Record<string, Partial<Record<LabelName, string>>> = Object.fromEntries(
  Object.entries(WORDS).map(([tag, words]) => [
    tag,
    Object.fromEntries(words.split('|').map((word, index) => [ORDER[index], word])),
  ]),
);
