;;;; The directives of FORMAT that run other directives: choice, iteration, case, justification and logical blocks.

(define-directive format-escape ((a nil) (b nil) (c nil))
  (when (and colon (null (format-cursor-outer cursor)))
    (directive-error directive "~~:^ must be inside ~~:{ or ~~:@{."))
  (and (cond (c (if (characterp c) (char<= a b c) (<= a b c)))
             (b (eql a b))
             (a (eql a 0))
             (t (null (format-cursor-rest (if colon (format-cursor-outer cursor) cursor)))))
       (if colon :iteration :step)))

(define-directive format-conditional ((index nil))
  (let ((clauses (directive-clauses directive))
        (before (format-cursor-rest cursor)))
    (format-items (cond (colon (if (next-format-argument cursor directive) (second clauses) (first clauses)))
                        (at-sign (when (next-format-argument cursor directive)
                                   (setf (format-cursor-rest cursor) before)
                                   (first clauses)))
                        (t (numbered-format-clause directive (or index (next-format-argument cursor directive)))))
                  stream cursor)))

(defun numbered-format-clause (directive index)
  (let ((clauses (directive-clauses directive))
        (last-separator (first (last (directive-separators directive)))))
    (cond ((not (integerp index)) (directive-error directive "The argument ~S is not an integer." index))
          ((< -1 index (length clauses)) (nth index clauses))
          ((and last-separator (directive-colon last-separator)) (first (last clauses))))))

(define-directive format-indirection ()
  (let ((control (next-format-argument cursor directive)))
    (if at-sign
        (setf (format-cursor-rest cursor) (format-to-stream stream control (format-cursor-rest cursor)))
        (format-to-stream stream control (next-format-list cursor directive)))))

(defun next-format-list (cursor directive)
  (let ((list (next-format-argument cursor directive)))
    (if (listp list) list (%type-error list 'list))))

;;; Iteration

(define-directive format-iteration ((limit nil))
  (let* ((body (or (first (directive-clauses directive)) (next-format-body cursor directive)))
         (list (if at-sign (format-cursor-rest cursor) (next-format-list cursor directive)))
         (inner (make-format-cursor list list))
         (at-least-once (directive-colon (directive-closer directive))))
    (when at-sign
      (setf (format-cursor-guard inner) (format-cursor-guard cursor)))
    (loop for count from 0
          while (and (or (format-cursor-rest inner) (and at-least-once (zerop count)))
                     (or (null limit) (< count limit)))
          until (if colon
                    (eq (format-body body stream (next-sublist-cursor inner directive)) :iteration)
                    (format-body body stream inner)))
    (when at-sign
      (setf (format-cursor-rest cursor) (format-cursor-rest inner)))))

;; An empty body stands for the next argument, which is a control string or a function.
(defun next-format-body (cursor directive)
  (let ((control (next-format-argument cursor directive)))
    (cond ((functionp control) control)
          (t (check-format-control control)
             (control-items control)))))

(defun format-body (body stream cursor)
  (cond ((listp body) (format-items body stream cursor))
        (t (setf (format-cursor-rest cursor) (apply body stream (format-cursor-rest cursor)))
           nil)))

(defun next-sublist-cursor (outer directive)
  (let* ((list (and (format-cursor-rest outer) (next-format-list outer directive)))
         (cursor (make-format-cursor list list)))
    (setf (format-cursor-outer cursor) outer)
    cursor))

;;; Case

(define-directive format-case-conversion ()
  (let ((starts-word t))
    (flet ((convert (char)
             (let ((upper (if (and colon at-sign) t (and starts-word (or colon at-sign)))))
               (cond ((alphanumericp char) (setq starts-word nil))
                     (colon (setq starts-word t)))
               (put-char (if upper (char-upcase char) (char-downcase char)) stream))))
      (format-items (first (directive-clauses directive))
                    (make-function-stream #'convert (lambda () (stream-column stream)))
                    cursor))))

;;; Justification

(define-directive format-justification ((width 0) (step 1) (least-padding 0) (pad #\Space))
  (let ((separator (first (directive-separators directive)))
        (segments nil)
        (overflow-text nil)
        (line-room nil))
    (dolist (clause (directive-clauses directive))
      (let ((buffer (make-string-output-stream)))
        (when (format-items clause buffer cursor)
          (return))
        (if (and separator (directive-colon separator) (null overflow-text))
            (with-format-parameters ((spare 0) (line-width 72)) (separator cursor)
              (setq overflow-text (get-output-stream-string buffer)
                    line-room (- line-width spare)))
            (push (get-output-stream-string buffer) segments))))
    (let ((text (justified-text (nreverse segments) width step least-padding pad colon at-sign)))
      (when (and overflow-text (> (+ (or (stream-column stream) 0) (length text)) line-room))
        (write-string overflow-text stream))
      (write-string text stream))))

;; Padding that does not divide evenly goes to the later gaps.
(defun justified-text (segments width step least-padding pad pad-before pad-after)
  (let* ((segments (or segments (list "")))
         (lone (not (or pad-before pad-after (rest segments))))
         (pieces (append (and (or pad-before lone) '("")) segments (and pad-after '(""))))
         (gaps (1- (length pieces)))
         (text-length (reduce #'+ segments :key #'length))
         (needed (+ text-length (if lone 0 (* gaps least-padding))))
         (padding (- (if (> needed width) (+ width (* step (ceiling (- needed width) step))) width) text-length)))
    (with-output-to-string (stream)
      (write-string (first pieces) stream)
      (dolist (piece (rest pieces))
        (let ((share (floor padding gaps)))
          (write-repeated-char pad share stream)
          (write-string piece stream)
          (decf padding share)
          (decf gaps))))))

;;; Logical blocks

(define-directive format-logical-block ()
  (destructuring-bind (prefix body suffix) (directive-clauses directive)
    (let ((list (if at-sign (shiftf (format-cursor-rest cursor) nil) (next-format-argument cursor directive)))
          (separator (first (directive-separators directive))))
      (call-with-logical-block stream list prefix (and separator (directive-at-sign separator)) suffix
                               (lambda (stream items) (format-block-body body stream items))))))

;; Each argument is taken as PPRINT-POP takes it.
(defun format-block-body (body stream items)
  (let ((cursor (make-format-cursor (block-items-rest items) (block-items-rest items))))
    (setf (format-cursor-guard cursor)
          (lambda (rest)
            (setf (block-items-rest items) rest)
            (unless (block-items-continue-p items stream)
              (return-from format-block-body nil))
            (pop-block-item items)))
    (format-items body stream cursor)))
