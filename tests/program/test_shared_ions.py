"""Which ion carries which current in the models of others."""

import re
import unittest

from numpy.testing import assert_allclose

from harness import ROOT, ProgramTest, main

MODELS = ROOT.parent / "shared/cellml"
THIN = [ROOT / "prm/potassium.prm", "Stimuli/left end/Count=1", "Stimuli/left end/Period=0"]
ENTRY = "Membrane/CellML/Ions/"


def from_file(name):
    return [*THIN, "Membrane/Model=CellML", f"Membrane/CellML/File={MODELS / name}"]


@unittest.skipUnless(MODELS.is_dir(), "needs ../shared")
class SharedIons(ProgramTest):
    def taken(self, *arguments):
        """For each ion, the factors of its currents, and what follows the bath."""
        text = self.emi(*arguments, "Time/End=0.1").stdout
        term = r"(?:([+-]) )?(?:(\d+) \* )?([A-Za-z][\w.]*)"
        lines = re.findall(r"(\w+) carries (.*), and (.*) follows", text)
        return {ion: ({name: float(sign + (factor or "1"))
                       for sign, factor, name in re.findall(term, terms)}, outside)
                for ion, terms, outside in lines}

    def test_files_of_ten_tusscher_move_the_ions_as_the_built_in_model(self):
        self.emi(*THIN, "Time/End=400", "Membrane/ten Tusscher-Panfilov/P_NaK=default")
        expected = self.summary()["ions"]
        for name, share in (("ten_tusscher_model_2006_epi.cellml", 5e-3),
                            ("myokit/tentusscher-2006.mmt", 0.1)):
            self.emi(*from_file(name), "Time/End=400")
            for ion in ("Na", "K", "Ca"):
                assert_allclose(self.summary()["ions"][ion]["by_own_currents_amol"],
                                expected[ion]["by_own_currents_amol"], rtol=share, err_msg=name)

    def test_the_balances_of_several_compartments(self):
        found = self.taken(*from_file("ohara_rudy_2011_endo.cellml"))
        self.assertEqual(found["Na"], ({"INa": 1, "INaL": 1, "INab": 1, "ICaNa": 1, "INaK": 3,
                                        "INaCa_i": 3, "INaCa_ss": 3}, "nao"))
        self.assertEqual(found["Ca"], ({"ICaL": 1, "ICab": 1, "IpCa": 1, "INaCa_i": -2,
                                        "INaCa_ss": -2}, "cao"))
        self.assertEqual((found["K"][0]["INaK"], found["K"][0]["Istim"]), (-2, 1))
        self.assertEqual(self.taken(*from_file("myokit/ohara-2011.mmt"))["K"][1], "K_o")
        self.taken(*from_file("ToRORd_dynCl_endo.cellml"))
        self.assertIn("leave out IClCa_junc, IClCa_sl, IClb.", self.warnings())

    def test_models_with_a_fixed_pool_or_with_tubules(self):
        found = self.taken(*from_file("paci_hyttinen_aaltosetala_severi_ventricularVersion.cellml"))
        self.assertEqual(found["K"],
                         ({"i_K1": 1, "i_Kr": 1, "i_Ks": 1, "i_to": 1, "i_NaK": -2}, "Ko"))
        self.assertEqual(self.taken(*from_file("pasek_simurda_christe_2006.cellml"))["K"][1], "Ke")

    def test_entries_name_what_a_file_leaves_open(self):
        squid = from_file("hodgkin_huxley_1952_cellml2.cellml")
        self.assertIn("It has i_L, i_Na, i_K", self.refusal(*squid))
        found = self.taken(*squid, ENTRY + "Na current=i_Na + 0.25 i_L",
                           ENTRY + "K current=i_K+0.75*i_L")
        self.assertEqual(found["K"][1], "no variable")
        self.assertNotIn("leave out", self.warnings())
        for entry, words in (("Na current=3 * i_Na", "of i_Na they have 3 for Na"),
                             ("Na current=i_Nb", "Did you mean"),
                             ("Na current=i_Na / 2", "must be a sum"),
                             ("K outside=E_K", "must name a concentration")):
            self.assertIn(words, self.refusal(*squid, ENTRY + entry))

        # Its sodium misses a part of the exchanger, and its potassium outside is a state.
        noble = from_file("noble_model_1998.cellml")
        self.assertIn("of i_NaCa_ds they have 0 for Na", self.refusal(*noble))
        found = self.taken(*noble, ENTRY + "Na current=i_Na + i_p_Na + i_b_Na + 3 * i_NaK"
                           " + 3 * i_NaCa_cyt + 3 * i_NaCa_ds + i_Ca_L_Na_cyt + i_Ca_L_Na_ds")
        self.assertEqual((found["Na"][0]["i_NaCa_ds"], found["K"][1]), (3, "K_o"))


if __name__ == "__main__":
    main()
