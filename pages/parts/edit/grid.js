// Gives Streamlit's grid each key, paste and click only when it is ready for it.
//
// The grid drops the keys that come while a cell's editor opens or closes, so that on a busy machine 123 is saved as
// 2. It reports an edit 150 ms late, which a click on another page overtakes. Such events wait here, in their order.
// It also moves no selection while the pointer is off its cells, so that every entry would land in one cell.
window.gridIsPaced ??= (() => {
    const GRID = "[class*=st-key-cells-]";
    const EDITOR = "#portal .gdg-clip-region";
    const POINTER_EVENTS = ["pointerdown", "pointerup", "click", "dblclick"];
    // In ms. The grid tells screen readers of its selection after 200, and has reported an edit by then.
    const LAG = 250, PAUSE = 1000, PATIENCE = 10000;

    const find = (selector) => document.querySelector(selector);
    const facts = () => find("#grid-facts")?.dataset;
    const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
    const isInside = (element) => Boolean(element?.closest?.(`${GRID} canvas, ${GRID} .dvn-scroller, ${EDITOR}`));
    const isRunning = () => !find("[data-testid=stApp][data-test-script-state=notRunning]");
    const editorBox = () => find(`${EDITOR} textarea:enabled`);
    const plainKey = (key) => ({ key, bubbles: true, cancelable: true });
    const selectedCell = () => find(`${GRID} td[aria-selected=true]`);
    const placeOf = (cell) => cell?.id.match(/\d+/g).map(Number) ?? [0, 0];
    const contentHeight = () => find(`${GRID} .dvn-stack`)?.lastElementChild?.style.height;

    const waiting = [];
    let isBusy = false, mayBeUnsaved = false, isPointerDown = false, mayPointElsewhere = false;
    let lastInput = 0, clipboard = "";

    async function until(isDone, patience = PATIENCE) {
        const end = performance.now() + patience;
        while (!isDone() && performance.now() < end) await sleep(10);
    }

    async function pageIsDrawn() {
        await new Promise(requestAnimationFrame);
        await (window.requestIdleCallback ? new Promise((end) => requestIdleCallback(end, { timeout: PAUSE })) : sleep(50));
    }

    async function inTurn(task) {
        waiting.push(task);
        if (isBusy) return;
        isBusy = document.body.classList.toggle("grid-is-busy", true);
        while (waiting.length) await waiting.shift()().catch(console.error);
        isBusy = document.body.classList.toggle("grid-is-busy", false);
    }

    function hold(event, task) {
        event.preventDefault();
        event.stopImmediatePropagation();
        inTurn(task);
    }

    // Keys

    async function gridHasTaken(event) {
        await sleep(0);
        const isTyping = event.key.length === 1 && !isShortcut(event);
        if (!event.defaultPrevented || !(isTyping || event.key === "Enter")) return;
        if ((await editorOpens()) || !isTyping) return;
        // It is the line below the last row, where Enter adds a row.
        await pressAgain(plainKey("Enter"));
        if (editorBox()) typeIn(editorBox(), event);
    }

    async function editorCloses(heightBefore) {
        await until(() => !find(EDITOR));
        await until(() => isInside(document.activeElement), PAUSE);
        if (contentHeight() === heightBefore) return;
        // Enter in the last row adds one, and selects it on a timer. The count includes the header and the line below.
        await sleep(LAG);
        await until(() => placeOf(selectedCell())[1] === find(`${GRID} table`)?.ariaRowCount - 3, 3 * PAUSE);
    }

    async function pointAtGrid() {
        const scroller = find(`${GRID} .dvn-scroller`);
        if (!mayPointElsewhere || !scroller) return;
        mayPointElsewhere = false;
        // Until it has drawn the pointer's leaving, the grid ignores its return.
        await pageIsDrawn();
        const { left, top } = scroller.getBoundingClientRect();
        const onFirstRow = { clientX: left + 60, clientY: top + 48, pointerType: "mouse", bubbles: true };
        scroller.dispatchEvent(new PointerEvent("pointermove", onFirstRow));
        await pageIsDrawn();
    }

    async function editorOpens() {
        const isOpen = () => find(EDITOR) && (!editorBox() || editorBox() === document.activeElement);
        await until(isOpen, PAUSE);
        // The first one has to be loaded.
        if (selectedCell()?.ariaReadOnly === "false") await until(isOpen);
        return isOpen();
    }

    // AltGr, which gives the euro sign, counts as Ctrl and Alt.
    const isShortcut = (event) => event.metaKey || (event.ctrlKey && !event.altKey);

    const closesEditor = ({ key, shiftKey }) =>
        find(EDITOR) && (key === "Escape" || key === "Tab" || (key === "Enter" && !shiftKey));

    async function pressAgain(event) {
        if (isInside(document.activeElement)) await pointAtGrid();
        // Each key sets a timer in the editor. If Enter comes before that has run, the editor discards its text.
        const closes = closesEditor(event);
        if (closes) await sleep(10);
        const target = editorBox() ?? document.activeElement, isForGrid = isInside(target) && !find(EDITOR);
        const copy = new KeyboardEvent("keydown", event), height = contentHeight();
        // A browser types nothing for a key that a script presses.
        if (target.dispatchEvent(copy) && target.matches("input, textarea")) typeIn(target, event);
        if (closes) await editorCloses(height);
        else if (isForGrid) await gridHasTaken(copy);
    }

    function typeIn(box, event) {
        const { key } = event, { selectionStart: start, selectionEnd: end } = box;
        const caret = { Home: 0, End: box.value.length, ArrowLeft: start - (start === end), ArrowRight: end + (start === end) };
        if (isShortcut(event)) key === "a" && box.select();
        else if (key.length === 1) document.execCommand("insertText", false, key);
        else if (key === "Backspace") document.execCommand("delete");
        else if (key === "Delete") document.execCommand("forwardDelete");
        else if (key in caret) box.selectionStart = box.selectionEnd = Math.max(caret[key], 0);
    }

    function onKey(event) {
        const isForClipboard = (isShortcut(event) && /^[cvx]$/i.test(event.key)) || event.key === "Insert";
        if (isForClipboard || event.isComposing || /^F\d/.test(event.key)) return;
        const isForGrid = isInside(event.target) && !find(EDITOR);
        if (isBusy || closesEditor(event) || (isForGrid && mayPointElsewhere)) hold(event, () => pressAgain(event));
        else if (isForGrid) inTurn(() => gridHasTaken(event));
    }

    // The cells for screen readers lag behind, and the one that takes the focus would pull the selection back to it.
    function onFocus(event) {
        if (!mayBeUnsaved || !event.target.matches?.(`${GRID} td`)) return;
        event.stopImmediatePropagation();
        event.target.closest("canvas").dispatchEvent(new FocusEvent("focusin", { bubbles: true }));
    }

    // Pastes

    function cellsOf(text) {
        const rows = [[]];
        const cells = text.replace(/\r\n?/g, "\n").replace(/\n*$/, "\n").matchAll(/(?:"((?:[^"]|"")*)"|([^\t\n]*))([\t\n])/gy);
        for (const [, quoted, plain, end] of cells) {
            rows.at(-1).push(plain ?? quoted.replaceAll('""', '"'));
            if (end === "\n") rows.push([]);
        }
        return rows.slice(0, -1);
    }

    function fits(rows) {
        const [column, row] = placeOf(selectedCell());
        const { firstColumn, lastColumn, lastRow } = facts();
        const isWithin = (x, y) => x >= Number(firstColumn) && x <= Number(lastColumn) && y <= Number(lastRow);
        return rows.every((cells, y) => cells.every((text, x) => !text.trim() || isWithin(column + x, row + y)));
    }

    async function paste(text) {
        const rows = cellsOf(text);
        if (!isInside(document.activeElement) || (editorBox() && rows.flat().length === 1)) {
            document.execCommand("insertText", false, editorBox() ? rows[0][0] : text);
            return;
        }
        if (find(EDITOR)) await pressAgain(plainKey("Escape"));
        await sleep(LAG);
        // The grid would drop the cells that do not fit, and keep their neighbours.
        if (document.body.classList.toggle("paste-refused", !fits(rows))) return;
        const table = document.createElement("table");
        for (const cells of rows) {
            const line = table.insertRow();
            for (const cell of cells) line.insertCell().textContent = cell;
        }
        clipboard = table.outerHTML;
        document.activeElement.dispatchEvent(new Event("paste", { bubbles: true }));
        await sleep(0);
    }

    // A page that another machine serves without HTTPS has none.
    if (!navigator.clipboard) Object.defineProperty(navigator, "clipboard", { value: {} });
    // The grid asks for the clipboard, which needs a permission, and miscounts quotation marks and emoji in its text.
    navigator.clipboard.read = async () => [{ types: ["text/html"], getType: async () => ({ text: async () => clipboard }) }];

    function onPaste(event) {
        const text = event.clipboardData.getData("text/plain");
        if (isBusy || isInside(event.target)) hold(event, async () => text && paste(text));
    }

    // Clicks

    async function editsAreSaved() {
        await sleep(LAG);
        // A press carries every edit with it, so its receipt shows that they are saved.
        const receipt = facts()?.receipt;
        find(".st-key-grid-receipt button")?.click();
        await until(() => (!facts() || facts().receipt !== receipt) && !isRunning(), 3 * PATIENCE);
        mayBeUnsaved = false;
    }

    async function clickAgain(event) {
        const target = event.target.isConnected ? event.target : document.elementFromPoint(event.clientX, event.clientY);
        const isOutside = event.type === "pointerdown" && find(EDITOR) && !target.closest(EDITOR);
        target.dispatchEvent(new event.constructor(event.type, event));
        if (event.type === "pointerdown" && !isInside(target)) target.closest("input, textarea, button, a")?.focus();
        await (isOutside && !isInside(target) ? editsAreSaved() : sleep(0));
    }

    function onPointer(event) {
        if (event.type.startsWith("pointer")) isPointerDown = event.type === "pointerdown";
        if (event.type === "pointerdown") {
            document.body.classList.remove("paste-refused");
            const isLeaving = facts() && !event.target.closest(`${GRID}, ${EDITOR}`);
            if (isLeaving && (mayBeUnsaved || editorBox())) inTurn(editsAreSaved);
        }
        if (isBusy) hold(event, () => clickAgain(event));
    }

    function onMove(event) {
        if (isBusy) event.stopImmediatePropagation();
        else mayPointElsewhere = true;
    }

    // Row numbers, and numbers as they were read, come with a new grid. It takes the place of the old one at a pause.

    async function redraw() {
        const { key } = facts(), { scrollLeft, scrollTop } = find(`${GRID} .dvn-scroller`);
        const selected = isInside(document.activeElement) && selectedCell()?.id;
        find(".st-key-grid-redraw button").click();
        await until(() => !find(`.st-key-${key}`) && (find(`${GRID} td`) || !facts()), 3 * PATIENCE);
        find(`${GRID} .dvn-scroller`)?.scrollTo(scrollLeft, scrollTop);
        if (!selected) return;
        await pointAtGrid();
        // A grid that takes the focus selects its first cell.
        find(`${GRID} canvas`)?.focus({ preventScroll: true });
        await until(() => selectedCell() && find(`${GRID} #${selected}`), 2 * PAUSE);
        mayBeUnsaved = false;
        find(`${GRID} #${selected}`)?.focus({ preventScroll: true });
        mayBeUnsaved = waiting.length > 0;
        await until(() => selectedCell()?.id === selected, 2 * PAUSE);
    }

    setInterval(() => {
        if (isBusy || isPointerDown || isRunning() || performance.now() - lastInput < PAUSE) return;
        mayBeUnsaved = false;
        const isInUse = find(`${EDITOR}, ${GRID} tr[aria-selected=true], [role=dialog]`);
        if (facts()?.outdated === "True" && !isInUse) inTurn(redraw);
    }, LAG);

    const listeners = [["keydown", onKey], ["paste", onPaste], ...POINTER_EVENTS.map((type) => [type, onPointer])];
    for (const [type, listener] of listeners) {
        const noteAndListen = (event) => {
            if (!event.isTrusted) return;
            listener(event);
            lastInput = performance.now();
            mayBeUnsaved ||= isBusy || Boolean(event.target.closest?.(`${GRID}, ${EDITOR}`));
        };
        window.addEventListener(type, noteAndListen, true);
    }
    window.addEventListener("pointermove", (event) => event.isTrusted && onMove(event), true);
    window.addEventListener("focusin", onFocus, true);
    return true;
})();
