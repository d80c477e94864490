"""Operates the reports in a browser."""

import re
from xml.etree import ElementTree

import numpy
from browser import Browser
from harness import ROOT, STRAND, ProgramTest, main
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.ui import Select, WebDriverWait

HOSTILE = "<img src=x onerror=alert(1)></script>"
BLOCK = (ROOT / "prm/block.prm", "Tissue/Framed lattice/Cells=3,6,6", "Time/End=3",
         "Tissue/Geometry=framed lattice", "Tissue/Framed lattice/Elements per cell=3,1,1",
         "Output/Field interval=0")

# Words of a table on two lines, labels of a chart that overlap, and a page that is too wide.
FIND_FLAWS = """
    const flaws = document.documentElement.scrollWidth > innerWidth ? ["too wide"] : [];
    for (const cell of document.querySelectorAll("td")) {
      const range = document.createRange();
      range.selectNodeContents(cell);
      const lines = new Set([...range.getClientRects()].map(box => Math.round(box.bottom)));
      if (/^\\S+$/.test(cell.textContent) && lines.size > 1) flaws.push(cell.textContent);
    }
    for (const chart of document.querySelectorAll("svg")) {
      const texts = [...chart.querySelectorAll("text")];
      const boxes = texts.map(text => text.getBoundingClientRect());
      boxes.forEach((a, i) => boxes.slice(0, i).forEach((b, j) => {
        if (Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1 &&
            Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 3)
          flaws.push(`${texts[i].textContent} on ${texts[j].textContent}`);
      }));
    }
    return flaws;"""


def numbers_in(text):
    return [float(word.replace("−", "-")) for word in re.findall(r"−?\d+\.?\d*", text)]


class Report(ProgramTest):
    def setUp(self):
        super().setUp()
        self.browser = Browser(self.folder)
        self.addCleanup(self.browser.driver.quit)

    def tearDown(self):
        self.assertEqual(self.browser.complaints(), [])
        self.assertEqual(self.browser.driver.find_elements(By.TAG_NAME, "img"), [])

    def open(self):
        self.browser.open(self.output / "report.html")

    def test_the_upstroke_of_a_long_run_can_be_zoomed_read_and_saved(self):
        self.emi(STRAND, "Time/End=400", "Membrane/Model=ten Tusscher-Panfilov",
                 "Stimuli/left end/Amplitude=200", "Tissue/Framed lattice/Elements per cell=2,1",
                 "Membrane/Patches per cell=1", "Output/Field interval=0", "Output/States=Ca_i",
                 f"Output/Probes={HOSTILE}: 1020, 20")
        self.open()
        browser, card = self.browser, self.browser.card("Probes")
        chart, readout = (card.find_element(By.TAG_NAME, tag) for tag in ("svg", "output"))
        browser.drag(chart, 0.11, 0.135)
        trace = self.table("probes.csv")
        on_upstroke = 0
        for share in numpy.linspace(0.15, 0.6, 25):
            browser.point(chart, share).perform()
            time, value = numbers_in(readout.text.replace(HOSTILE, ""))
            self.assertAlmostEqual(value, numpy.interp(time, *trace.T), delta=0.01)
            on_upstroke += -70 < value < 10
        self.assertGreater(on_upstroke, 2)

        texts = [node.text for node in ElementTree.fromstring(browser.save(card)).iter()]
        self.assertIn(HOSTILE, texts)
        self.assertNotIn("300", texts)
        browser.press(card, "Zoom out")
        self.assertIn("300", chart.text)
        self.assertIn(HOSTILE, browser.card("State Ca_i").text)

    def chosen_cell(self, card, x, y):
        self.browser.point(card.find_element(By.TAG_NAME, "canvas"), x, y).click().perform()
        return self.shown_cell(card)

    def shown_cell(self, card):
        """Checks what is shown against cells.csv, and returns the cell's centre."""
        panel = card.find_element(By.CLASS_NAME, "cell")
        number, _, *place = numbers_in(panel.find_element(By.TAG_NAME, "b").text.replace(",", " "))
        row = self.table("cells.csv")[int(number)]
        shown = numbers_in(panel.find_elements(By.TAG_NAME, "tr")[1].text)
        numpy.testing.assert_allclose(shown, [x for x in row[[5, 6, 7, 8, 10, 11]] if x == x],
                                      rtol=1e-4)
        self.assertTrue((abs(place - row[2:2 + len(place)]) <= [56, 16, 16][:len(place)]).all())
        return row[2:5]

    def test_tissue_turns_is_cut_open_while_it_plays_and_names_its_cells(self):
        self.emi(*BLOCK, "Output/Probes=", ranks=2)
        self.open()
        browser, card = self.browser, self.browser.card("The wave")
        canvas = card.find_element(By.TAG_NAME, "canvas")
        at_home = browser.pixels(canvas)
        outer = self.chosen_cell(card, 0.5, 0.45)
        self.assertEqual(outer[1], 30)

        browser.press(card, "Play")
        browser.point(card.find_element(By.CSS_SELECTOR, "[aria-label='Depth of the cut']"),
                      0.52).click().perform()
        clock = card.find_element(By.ID, "clock")
        self.assertTrue(any(clock.text != before for before in [clock.text] * 500))
        browser.press(card, "Pause")
        self.assertEqual(self.chosen_cell(card, 0.5, 0.41)[1], 90)

        browser.press(card, "Reset")
        half_turn = numpy.pi * 150 / canvas.rect["width"]
        browser.drag(canvas, 0.05, 0.05 + half_turn)
        self.assertNotEqual(browser.pixels(canvas), at_home)
        self.assertEqual(self.chosen_cell(card, 0.5, 0.45)[1], 130)
        self.assertIn("data:image/png", browser.save(card))

    def test_a_flat_tissue_names_its_cells(self):
        self.emi(STRAND, "Time/End=6", "Tissue/Framed lattice/Cells=8,3", "Output/Probes=",
                 "Output/Field interval=0")
        self.open()
        card = self.browser.card("Activation map")
        lower_left = self.chosen_cell(card, 0.1, 0.45)
        upper_right = self.chosen_cell(card, 0.9, 0.1)
        self.assertEqual([*lower_left[:2], *upper_right[:2]], [70, 30, 770, 70])

    def test_a_sweep_plots_any_measure_and_leads_to_its_runs(self):
        self.emi(STRAND, "Time/End=4", "Output/Field interval=0",
                 f"Output/Probes={HOSTILE}: 520, 20",
                 "--sweep=Solver/Method=bddc;direct", "--sweep=Gap junctions/Resistance=0.001;0.03")
        self.open()
        browser, card = self.browser, self.browser.card("Conduction velocity (m/s)")
        browser.point(card.find_element(By.TAG_NAME, "svg"), 0.9).perform()
        expected = self.column("conduction_velocity.fitted_m_per_s")
        numpy.testing.assert_allclose(numbers_in(card.find_element(By.TAG_NAME, "output").text),
                                      [0.03, expected[1], expected[3]], rtol=1e-4)
        card = browser.card("Any measure")
        Select(card.find_element(By.TAG_NAME, "select")).select_by_visible_text(
            f"probes.{HOSTILE}.peak_mv")
        self.assertIn(HOSTILE, card.find_element(By.TAG_NAME, "svg").text)
        browser.driver.find_element(By.LINK_TEXT, "run-direct_0.03").click()
        self.assertEqual(browser.driver.title, "strand, run-direct_0.03")
        browser.driver.find_element(By.PARTIAL_LINK_TEXT, "Back to the study").click()
        self.assertEqual(browser.driver.title, "strand")

    def run_script(self, script, *arguments):
        return self.browser.driver.execute_script(script, *arguments)

    def choose(self, card, label, index):
        Select(card.find_element(By.CSS_SELECTOR, f"[aria-label='{label}']")).select_by_index(index)

    def test_every_wave_of_a_large_tissue_and_every_state_is_shown(self):
        states = "m h j d f f2 r s xs xr1 xr2 Ca_i Na_i I_Na".split()
        self.emi(ROOT / "prm/fibre.prm", "Time/End=2", f"Output/States={','.join(states)}")
        self.open()
        for state in states:
            self.browser.card(f"State {state}")
        self.assertIn("I_Na (pA/pF)", self.browser.card("State I_Na").text)

        self.emi(STRAND, "Tissue/Framed lattice/Cells=2600,2", "Membrane/Model=Hodgkin-Huxley",
                 "Tissue/Framed lattice/Elements per cell=1,1", "Solver/Method=direct",
                 "Membrane/Hodgkin-Huxley/Temperature=18", "Stimuli/left end/Upper corner=",
                 "Gap junctions/Closed=abs(x - 130000) > 900",
                 "Stimuli/left end/Where=abs(x - 129300) < 200",
                 "Stimuli/left end/Period=8", "Stimuli/left end/Count=12", "Time/End=96",
                 "Time/Step=0.05", "Output/Probes=", "Output/Field interval=0",
                 "Output/Checkpoint interval=0")
        self.assertLess((self.output / "report.html").stat().st_size, 5e6)
        self.open()
        self.assertEqual(len(self.browser.card("Waves").find_elements(By.TAG_NAME, "tr")), 13)
        self.assertIn("in wave", self.browser.driver.find_element(By.ID, "numbers").text)
        self.assertIn("8 ms", self.browser.card("Rhythm").text)
        card = self.browser.card("Activation map")
        canvas = card.find_element(By.TAG_NAME, "canvas")
        self.choose(card, "Wave", 11)
        WebDriverWait(self.browser.driver, 30).until(
            lambda _: canvas.get_attribute("aria-label") == "Wave 12: Activation (ms)")
        canvas.send_keys(Keys.ENTER)
        panel = card.find_element(By.CLASS_NAME, "cell")
        cell = int(numbers_in(panel.find_element(By.TAG_NAME, "b").text)[0])
        last = panel.find_elements(By.TAG_NAME, "tr")[-1].get_attribute("innerText")
        numpy.testing.assert_allclose(numbers_in(last)[:2],
                                      self.table("cells.csv")[11 * 5200 + cell, 5:7], rtol=1e-4)
        self.assertIn("Of 12 waves", panel.text)

    def test_frames_follow_the_wave_and_colours_a_shock(self):
        self.emi(ROOT / "prm/fibre.prm", "Time/Tolerance=0", "Time/End=400", "Time/Step=0.04",
                 "Stimuli/shock/Type=uniform field", "Stimuli/shock/Amplitude=15",
                 "Stimuli/shock/Start=100", "Stimuli/shock/Duration=10",
                 "Output/Checkpoint interval=0", "Solver/Method=direct")
        self.open()
        times, ranges = self.run_script("return [report.picture.times, report.picture.ranges]")
        wave = self.summary()["beats"]["1"]
        self.assertGreater(sum(wave["first_activation_ms"] < time < wave["last_activation_ms"]
                               for time in times), 15)
        self.assertTrue(min(ranges) < -120 and max(ranges) > 100)
        self.assertEqual(self.run_script("""
            const shown = [];
            TissueFigure.prototype.drawColourBar = function () { shown.push(this.high); };
            byId("time").value = arguments[0];
            byId("time").dispatchEvent(new Event("input"));
            return shown;""", ranges.index(max(ranges)) // 2), [max(ranges)])

    def test_the_keyboard_reads_zooms_turns_and_chooses(self):
        self.emi(*BLOCK, "Output/Probes=A: 250, 20, 20")
        self.open()
        browser, card = self.browser, self.browser.card("Probes")
        chart, readout = (card.find_element(By.TAG_NAME, tag) for tag in ("svg", "output"))
        self.run_script("arguments[0].focus()", chart)
        browser.type(*20 * [Keys.RIGHT])
        self.assertRegex(readout.text, r"^At [\d.]+ ms: A \S+ mV$")
        time, value = numbers_in(readout.text)
        self.assertGreater(time, 0.2)
        self.assertAlmostEqual(value, numpy.interp(time, *self.table("probes.csv").T), delta=0.01)
        browser.type("+", "+")
        self.assertNotIn("2.5", chart.text)
        browser.type(Keys.ESCAPE)
        self.assertIn("2.5", chart.text)

        card = browser.card("The wave")
        canvas = card.find_element(By.TAG_NAME, "canvas")
        canvas.send_keys(Keys.ENTER)
        first = self.shown_cell(card)
        canvas.send_keys(Keys.SHIFT, Keys.RIGHT)
        self.assertNotEqual(list(self.shown_cell(card)), list(first))
        self.assertEqual(first[1], 30)
        # Half a turn shows the far side, and the cut then opens that.
        canvas.send_keys(*12 * [Keys.RIGHT])
        self.assertEqual(self.chosen_cell(card, 0.5, 0.45)[1], 130)
        card.find_element(By.CSS_SELECTOR, "[aria-label='Depth of the cut']").send_keys(
            *104 * [Keys.RIGHT])
        self.assertEqual(self.chosen_cell(card, 0.5, 0.41)[1], 70)

    def test_back_leaves_the_controls_as_the_pictures_are(self):
        self.emi(*BLOCK, "Output/Probes=")
        self.open()
        # With this, a browser builds the page anew, as it does whenever it is short of memory.
        self.run_script("addEventListener('unload', () => {})")
        card = self.browser.card("Activation map")
        self.choose(card, "Measure of the map", 2)
        self.choose(card, "Axis of the cut", 0)
        self.browser.driver.find_element(By.ID, "time").send_keys(Keys.END)
        self.browser.open(self.output / "summary.json")
        self.browser.driver.back()
        card = self.browser.card("Activation map")
        measure = Select(card.find_element(By.CSS_SELECTOR, "[aria-label='Measure of the map']"))
        self.assertEqual(card.find_element(By.TAG_NAME, "canvas").get_attribute("aria-label"),
                         "Wave 1: " + measure.first_selected_option.text)
        self.assertAlmostEqual(numbers_in(self.browser.driver.find_element(By.ID, "clock").text)[0],
                               self.run_script("return report.picture.times[byId('time').value]"))

    def test_a_narrow_page_breaks_and_overlaps_nothing(self):
        models = "Mitchell-Schaeffer;Aliev-Panfilov;ten Tusscher-Panfilov;Hodgkin-Huxley;passive"
        self.emi(STRAND, "Time/End=3", "Output/Field interval=0", "Tissue/Framed lattice/Cells=8,1",
                 "Output/Probes=", "Tissue/Framed lattice/Elements per cell=2,1",
                 "--sweep=Gap junctions/Capacitance=0.00002;0.00003",
                 f"--sweep=Membrane/Model={models}")
        self.browser.driver.set_window_size(640, 2000)
        self.open()
        self.choose(self.browser.card("Any measure"), "Entry", 1)
        self.assertEqual(self.run_script(FIND_FLAWS), [])
        self.assertIn("ten Tusscher-Panfilov", self.browser.card("Any measure").text)

        self.browser.driver.find_element(By.PARTIAL_LINK_TEXT, "run-").click()
        self.assertEqual(self.run_script(FIND_FLAWS), [])
        self.assertGreater(self.run_script("""
            const canvas = document.querySelector("canvas");
            return parseFloat(canvas.getContext("2d").font) * canvas.clientWidth / canvas.width;
            """), 12)


main()
