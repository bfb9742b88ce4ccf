(defsystem "logstat"
  :description "Sums up the request logs in a folder."
  :version "1.0"
  :depends-on ("uiop")
  :pathname "src"
  :serial t
  :components ((:file "package")
               (:file "options")
               (:file "requests")
               (:file "logs")
               (:file "report")
               (:file "main"))
  :build-operation "program-op"
  :build-pathname "../logstat"
  :entry-point "logstat:main"
  :in-order-to ((test-op (test-op "logstat/tests"))))

(defsystem "logstat/tests"
  :depends-on ("logstat")
  :components ((:file "tests/tests"))
  :perform (test-op (operation system) (symbol-call :logstat-tests :run-tests)))
