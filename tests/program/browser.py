"""Operates a report in a real browser, with a real pointer."""

import os
import shutil
import time

from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By


class Browser:
    def __init__(self, folder):
        self.downloads = folder / "downloads"
        options = webdriver.ChromeOptions()
        for option in ("--headless=new", "--disable-gpu", "--no-first-run", "--disable-quic",
                       "--disable-background-networking", "--disable-component-update",
                       "--disable-sync", "--no-proxy-server", "--disable-dev-shm-usage",
                       "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost,"
                       " EXCLUDE 127.0.0.1",
                       "--window-size=1300,2800", f"--user-data-dir={folder}/profile",
                       *(["--no-sandbox"] if os.geteuid() == 0 else [])):
            options.add_argument(option)
        options.ignore_local_proxy_environment_variables()
        options.add_experimental_option("prefs", {
            "download.default_directory": str(self.downloads),
            "profile.default_content_setting_values.automatic_downloads": 1})
        options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
        self.driver = webdriver.Chrome(service=Service(shutil.which("chromedriver")),
                                       options=options)

    def open(self, page):
        self.driver.get(page.as_uri())

    def card(self, title):
        return self.driver.find_element(By.XPATH, f"//section[h2='{title}']")

    def point(self, element, x, y=0.5):
        """Actions that begin at these shares of an element's width and height."""
        size = element.rect
        return webdriver.ActionChains(self.driver, duration=0).move_to_element_with_offset(
            element, round((x - 0.5) * size["width"]), round((y - 0.5) * size["height"]))

    def drag(self, element, start, end):
        shift = round((end - start) * element.rect["width"])
        self.point(element, start).click_and_hold().move_by_offset(shift, 0).release().perform()

    def press(self, card, text):
        card.find_element(By.XPATH, f".//button[.='{text}']").click()

    def type(self, *keys):
        """Into the element that has the focus."""
        webdriver.ActionChains(self.driver).send_keys(*keys).perform()

    def pixels(self, canvas):
        return self.driver.execute_script("return arguments[0].toDataURL()", canvas)

    def save(self, card):
        """The text of the file that a card's button saves."""
        self.press(card, "Save as SVG")
        for _ in range(600):
            for path in self.downloads.glob("*.svg"):
                if text := path.read_text():
                    path.unlink()
                    return text
            time.sleep(0.05)
        raise TimeoutError("The browser saved no file.")

    def complaints(self):
        return [entry["message"] for entry in self.driver.get_log("browser")]
